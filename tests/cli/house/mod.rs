//! A team's own rules: `defined`, `scope`, trust, `explain`, and the recipes.

mod defined;
mod explain;
mod recipes;
mod stdin;
mod trust;
mod within;

use crate::support::Project;

const FLAGS: &str = r#"
[queries.flag]
kind = "defined"
files = ["flags.yml"]
keys = "flags.*"

[[rules]]
id = "custom/unknown-flag"
message = "{text} is no flag"
pattern = 'enabled\("(?<at>(?&!<flag>[\w-]+))"\)'
"#;

/// A repository whose hook checks flags, with two flags that are both in use.
fn with_flags() -> Project {
    let project = Project::repository();
    project.write("semre.toml", FLAGS).write("flags.yml", "flags:\n  new-cart:\n  dark-mode: on\n");
    project
        .write("cart.js", "enabled(\"new-cart\")\n")
        .write("page.js", "enabled(\"dark-mode\")\n");
    project.commit("Start");
    project.semre(&["hook", "install"]).exits(0);
    project
}

/// A repository with a committed config.
fn with_config(config: &str, files: &[(&str, &str)]) -> Project {
    let project = Project::repository();
    project.write("semre.toml", config);
    files.iter().for_each(|(path, text)| _ = project.write(path, text));
    project.commit("Start");
    project
}

/// A config whose one rule reports `use(NAME)` unless a `defined` query with these `keys` accepts NAME.
fn undefined_uses(keys: &str) -> String {
    format!(
        "[queries.known]\nkind = 'defined'\n{keys}\n\
         [[rules]]\nid = 'custom/unknown'\nmessage = 'Unknown: {{text}}'\n\
         pattern = 'use\\((?<at>(?&!<known>[\\w.:-]+))\\)'\n"
    )
}
