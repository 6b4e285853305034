//! Imports are resolved by their language's rules and the project's settings.

use super::{project, rename, scan};

/// Each finding of a staged scan, as its file and its fix, with `!` after one that `--fix` applies.
fn fixes(files: &[&str], documents: &[(&str, &str)], moves: &[(&str, &str)]) -> Vec<String> {
    let project = project(files, documents);
    moves.iter().for_each(|(from, to)| rename(&project, from, to));
    let describe = |it: serde_json::Value| {
        let (text, mark) = (
            it["fix"]["replacement"].as_str().unwrap_or("-"),
            if it["fix"]["safe"] == true { "!" } else { "" },
        );
        format!("{} {text}{mark}", it["path"].as_str().unwrap())
    };
    scan(&project, &["--staged"]).findings().into_iter().map(describe).collect()
}

#[test]
fn javascript_follows_paths_imports_workspaces_and_platform_endings() {
    let documents = [
        ("base.json", r#"{"compilerOptions": {"paths": {"@lib/*": ["./src/*"]}}} // Shared."#),
        ("tsconfig.json", r#"{"extends": "./base"}"#),
        (
            "package.json",
            r##"{"imports": {"#own/*": "./src/*"}, "dependencies": {"@acme/ui": "workspace:*", "src": "1"}}"##,
        ),
        ("ui/package.json", r#"{"name": "@acme/ui", "exports": {"./*": "./parts/*.tsx"}}"#),
        ("a.ts", "import {\n  api,\n} from '@lib/api';\n"),
        ("b.js", "const api = await import('#own/api');\n"),
        ("c.ts", "export * from '@acme/ui/card';\n"),
        ("d.ts", "import a from 'src/api';\nimport b from './Button';\n"),
        ("e.vue", "<script>\nimport api from './src/api'\n</script>\n"),
    ];
    let moves = [
        ("src/api.ts", "src/net/api.ts"),
        ("ui/parts/card.tsx", "ui/parts/tile.tsx"),
        ("Button.tsx", "Button.ios.tsx"),
    ];
    let expected =
        ["a.ts @lib/net/api!", "b.js #own/net/api!", "c.ts @acme/ui/tile!", "e.vue ./src/net/api!"];
    assert_eq!(fixes(&moves.map(|it| it.0), &documents, &moves), expected);
}

#[test]
fn an_alias_that_moves_with_its_folder_is_sound() {
    let config =
        |folder| format!(r#"{{"compilerOptions": {{"paths": {{"@/*": ["./{folder}/*"]}}}}}}"#);
    let project = project(
        &["src/lib/api.ts"],
        &[("tsconfig.json", &config("src")), ("a.ts", "import '@/lib/api';\n")],
    );
    rename(&project, "src", "source");
    project.write("tsconfig.json", config("source")).git(&["add", "-A"]);
    scan(&project, &["--staged"]).exits(0);
}

#[test]
fn python_follows_packages_and_never_climbs_out_of_one() {
    let documents = [
        ("app/__init__.py", ""),
        ("app/lib/__init__.py", ""),
        ("app/lib/tests/__init__.py", ""),
        ("other/__init__.py", ""),
        ("app/cli.py", "from .text import run\n"),
        ("a.py", "from app.lib import (\n    mail,\n)\n"),
        ("b.py", "from app.old import run\n"),
        ("c.py", "from app import (\n    text,\n    old,\n)\n"),
        ("d.py", "from app.fast import run\n"),
    ];
    let moves = [
        ("app/lib", "app/util"),
        ("app/cli.py", "other/cli.py"),
        ("app/old.py", "app/2024.py"),
        ("app/fast.py", "app/fast.c"),
    ];
    let files = ["app/lib/mail.py", "app/text.py", "app/old.py", "app/fast.py"];
    assert_eq!(
        fixes(&files, &documents, &moves),
        ["a.py app.util!", "b.py -", "c.py -", "other/cli.py app.text!"]
    );
}

#[test]
fn go_follows_the_module_path_and_needs_code_in_the_folder() {
    let documents = [
        ("go.mod", "module example.com/shop\n"),
        ("a.go", "package main\n\nimport (\n\t\"example.com/shop/db\"\n)\n"),
        ("b.go", "package main\n\nimport \"example.com/stock/db\"\nimport \"database/sql\"\n"),
    ];
    let moves = [("db/db.go", "store/db/db.go"), ("database/sql", "queries")];
    let files = ["db/db.go", "db/schema.sql", "database/sql/a.go"];
    assert_eq!(fixes(&files, &documents, &moves), ["a.go example.com/shop/store/db!"]);
}

#[test]
fn php_follows_the_map_of_namespaces() {
    let documents = [
        ("composer.json", r#"{"autoload": {"psr-4": {"App\\": "src/"}}}"#),
        ("a.php", "<?php\nuse App\\Service\\Mailer;\nuse Other\\Service\\Mailer as Theirs;\n"),
    ];
    let moves = [("src/Service/Mailer.php", "src/Mail/Mailer.php")];
    assert_eq!(fixes(&[moves[0].0], &documents, &moves), ["a.php App\\Mail\\Mailer"]);
}

#[test]
fn a_rust_module_has_one_folder() {
    let documents = [("src/net.rs", "mod error;\n"), ("src/db.rs", "mod query;\nmod tests {}\n")];
    let moves = [
        ("src/net/error.rs", "src/error.rs"),
        ("src/query.rs", "src/ask.rs"),
        ("src/db/tests.rs", "a.rs"),
    ];
    assert_eq!(
        fixes(&[moves[0].0, moves[1].0, moves[2].0, "src/db/query.rs"], &documents, &moves),
        ["src/net.rs -"]
    );
}

#[test]
fn a_folder_that_moves_breaks_an_import_that_climbs_out_of_it_and_back() {
    let documents = [
        ("src/utils/jwt/a.js", "require('../../utils/encode');\n"),
        ("src/utils/jwt/b.js", "require('../encode');\n"),
    ];
    let found = fixes(&["src/utils/encode.js"], &documents, &[("src/utils", "src/shared/helpers")]);
    assert_eq!(found, ["src/shared/helpers/jwt/a.js ../encode!"]);
}

#[test]
fn a_python_package_that_its_manifest_names_is_still_missed_after_a_move() {
    let documents =
        [("pyproject.toml", "packages = [\"shop\"]\n"), ("a.py", "import shop.cart as cart\n")];
    assert_eq!(fixes(&["shop/cart.py"], &documents, &[("shop", "store")]), ["a.py store.cart!"]);
}
