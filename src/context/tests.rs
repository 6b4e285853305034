//! How a document's code is read. Each text marks the place in question with `HERE`.

use std::ops::Range;

use proptest::prelude::*;

use super::Context;
use super::structure::SyntaxKind::{Code, Comment, Prose, String as Text};
use super::structure::code::NodeKind;

fn at<'a>(path: &'a str, text: &'a str) -> (Context<'a>, usize) {
    (Context::at(path, text.as_bytes(), None), text.find("HERE").unwrap())
}

#[test]
fn a_place_is_code_a_string_a_comment_or_prose() {
    for (path, text, kind) in [
        ("a.sh", "server \\\n  --config HERE", Code),
        ("a.sh", "echo $# a#b HERE", Code),
        ("a.sh", "cat <<-'EOF'\n# it's HERE\n\tEOF\n", Text),
        ("a.sh", "cat <<EOF\nit's\nEOF\necho \\' # HERE", Comment),
        ("a.sh", "echo \"$(cat \"a\" HERE)\"", Code),
        ("bin/run", "#!/usr/bin/env bash\necho 'a\nHERE'", Text),
        ("a.c", "*out = HERE;", Code),
        ("a.c", "char q = '\"'; /* a\n HERE */", Comment),
        ("a.cpp", "auto a = R\"x(a)\" HERE)x\";", Text),
        ("a.js", "const re = /[/\"]/; const HERE = rows[\"x\"];", Code),
        ("a.js", "a = b / 2; c = 'd/HERE'", Text),
        ("a.js", "a = `b ${c(`d`, HERE)}`", Code),
        ("a.jsx", "a = <p>Don't {HERE}</p>;\n", Code),
        ("a.py", "def f():\n    '''It's\n    HERE'''", Text),
        ("a.py", "a = f'{{ {b:#x} HERE'", Text),
        ("a.rs", "fn f<'a>(a: &'a str) { r#\"\" // HERE\"#; }", Text),
        ("a.rs", "/* /* a */ HERE */", Comment),
        ("a.cs", "a = @\"b\\\"; // HERE", Comment),
        ("a.php", "<p>It's HERE</p><?php a();", Prose),
        ("a.php", "<?php #[HERE]\nclass A {}", Code),
        ("a.rb", "a = %w[it's] # HERE", Comment),
        ("a.kt", "val a = \"\"\"\\\"\"\" // HERE", Comment),
        ("a.swift", "let a = \"b \\(c(\"HERE\"))\"", Text),
        ("a.sql", "SELECT 'it''s'; -- HERE", Comment),
        ("a.lua", "--[==[ ]]\nHERE ]==]", Comment),
        ("Dockerfile.prod", "# HERE", Comment),
        ("a.yml", "a: it's # HERE", Comment),
        ("a.yml", "a: |\n  # HERE\n", Text),
        ("a.yml", "HERE: a", Code),
        ("a.md", "It's HERE", Prose),
        ("a.md", "`HERE`", Code),
        ("notes.txt", "# HERE", Prose),
    ] {
        let (context, offset) = at(path, text);
        assert_eq!(context.syntax_at(offset), Some(kind), "{path}: {text}");
    }
}

#[test]
fn a_literal_is_given_whole_with_and_without_its_quotes() {
    for (path, text, whole, content) in [
        ("a.py", r#"a = rb"x\"HERE'y" + b"#, r#"rb"x\"HERE'y""#, r#"x\"HERE'y"#),
        ("a.py", "a = '''x'\nHERE'''", "'''x'\nHERE'''", "x'\nHERE"),
        ("a.rs", r##"a(r#"HERE"x"#)"##, r##"r#"HERE"x"#"##, r#"HERE"x"#),
        ("a.php", "<?php $a = <<<EOT\nx\nHERE\nEOT;", "x\nHERE", "x\nHERE"),
        ("a.sh", "A=HERE'x y'\\ z b", "HERE'x y'\\ z", "HERE'x y'\\ z"),
        ("a.sh", "run --key='HERE x' b", "'HERE x'", "HERE x"),
        ("a.yml", "a: HERE\"x y # c", "HERE\"x y", "HERE\"x y"),
        ("a.yml", "a: 'HERE''x'", "'HERE''x'", "HERE''x"),
        (".env", r#"A="HERE\" x" # c"#, r#""HERE\" x""#, r#"HERE\" x"#),
        ("a.tf", "a = f(\"HERE\", 1)", "\"HERE\"", "HERE"),
        ("", "say \"HERE x\" twice", "\"HERE x\"", "HERE x"),
    ] {
        let (context, offset) = at(path, text);
        let literal = context.literal_at(offset).expect(text);
        assert_eq!((&text[literal.whole], &text[literal.content]), (whole, content));
    }
}

#[test]
fn a_statement_has_its_innermost_call_and_assignment() {
    for (path, text, callee, index, name) in [
        (
            "a.py",
            "db = pg.connect(\n  f(a, ')'),\n  password='HERE',\n)",
            "pg.connect",
            1,
            "password",
        ),
        ("a.py", "key: str = 'HERE'", "", 0, "key"),
        ("a.py", "env['A B'] = 'HERE'", "", 0, "A B"),
        ("a.js", "const c = new Api({\n a: 1,\n 'b': ['HERE'] })", "Api", 0, "b"),
        ("a.js", "x = a == b ? c : 'HERE'", "", 0, "x"),
        ("a.java", "String s =\n  a.<T>b()\n  .get<T>(\"HERE\")", ".get", 0, "s"),
        ("a.go", "var key string = \"HERE\"", "", 0, "key"),
        ("a.go", "c := api.New(Config{Key: \"HERE\"})", "api.New", 0, "Key"),
        ("a.c", "char key[] = \"HERE\"", "", 0, "key"),
        ("a.rb", "login user,\n  :pass => 'HERE'", "login", 1, "pass"),
        ("a.sh", "A=1 curl -u \\\n  HERE host", "curl", 1, ""),
        ("a.sh", "export KEY=HERE", "export", 0, "KEY"),
        ("a.yml", "key: HERE", "", 0, "key"),
    ] {
        let whole = format!("a: b\n{text}\nc: d\n");
        let (context, offset) = at(path, &whole);
        let statement = context.statement_at(offset).expect(text);
        let slice = |span: Range<usize>| &whole[span];
        assert_eq!(slice(statement.span), text);
        let call = statement.call.map_or(("", 0), |call| (slice(call.callee), call.index));
        assert_eq!(call, (callee, index), "{text}");
        assert_eq!(statement.assignment.map_or("", |it| slice(it.name)), name, "{text}");
    }
}

#[test]
fn php_ruby_kotlin_and_shell_have_declarations() {
    for (path, text, expected) in [
        (
            "a.php",
            "<?php class K { const C = 1; private $f; function m($p) { $v = $p; $v = 2; \
             foreach ($x as $k => $w) {} } } function g() {}",
            "type K, constant C, field f, method m, parameter p, variable v, variable k, variable w, function g",
        ),
        (
            "a.rb",
            "class K\n C = 1\n def m(p, k: x)\n  v = @f = 1\n  v = 2\n end\nend\n",
            "type K, constant C, method m, parameter p, parameter k, variable v, field @f",
        ),
        (
            "a.kt",
            "const val C = 1\nclass K(val f: Int, q: Int = C) {\n fun m(p: Int) {\n  val v = p\n }\n}\n",
            "constant C, type K, field f, parameter q, method m, parameter p, variable v",
        ),
        ("run", "#!/bin/sh\nG=1\nf() {\n local v=2\n}\n", "global G, function f, variable v"),
    ] {
        let context = Context::at(path, text.as_bytes(), None);
        let all = context.outline().unwrap().unwrap().declarations.iter();
        let found: Vec<_> =
            all.map(|it| format!("{} {}", it.kind.word(), &text[it.name.clone()])).collect();
        assert_eq!(found.join(", "), expected);
    }
}

#[test]
fn a_file_that_is_broken_or_too_large_to_parse_still_has_comments_and_strings() {
    for text in ["def (:\n".to_owned(), "1,\n".repeat(2 << 20)] {
        let text = text + "'a' # b";
        let context = Context::at("a.py", text.as_bytes(), None);
        let found = context.comments_and_strings().unwrap().into_iter();
        let found: Vec<_> = found.map(|(span, kind)| (&text[span], kind)).collect();
        assert_eq!(found, [("'a'", NodeKind::String), ("# b", NodeKind::Comment)]);
    }
    assert!(Context::at("a.xyz", b"# b", None).comments_and_strings().is_err());
}

proptest! {
    #[test]
    fn every_answer_lies_in_the_text(
        text in r#"([a-bEfré ]|[-:=,;\[\]{}()<>/*"'`|#$%?\n\\]|<<E|\nE\n|"""|<\?php){0,30}"#,
        place in 0usize..100,
    ) {
        for ending in ["py", "js", "rb", "php", "sh", "rs", "cs", "kt", "lua", "ps1", "env", "yml", "x"] {
            let context = Context::at(format!("a.{ending}"), text.as_bytes(), None);
            let offset = place % (text.len() + 1);
            let mut spans = Vec::new();
            spans.extend(context.literal_at(offset).into_iter().flat_map(|it| [it.whole, it.content]));
            if let Some(statement) = context.statement_at(offset) {
                spans.push(statement.span);
                spans.extend(statement.assignment.into_iter().flat_map(|it| [it.name, it.value]));
                spans.extend(statement.call.into_iter().flat_map(|it| [it.callee, it.span]));
            }
            prop_assert!(spans.into_iter().all(|span| text.as_bytes().get(span).is_some()));
            prop_assert_eq!(context.code_only(offset..text.len()).unwrap().len(), text.len() - offset);
        }
    }
}
