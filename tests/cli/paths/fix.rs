//! `semre scan --fix`.

use std::fs;

use super::{content, only_finding, project, rename, scan};

#[test]
fn a_fix_keeps_the_style_of_each_reference() {
    let documents = [
        ("run.sh", "cat ./docs/setup.md \"$ROOT/docs/setup.md\" # é docs/setup.md:4\n"),
        ("run.bat", "type docs\\setup.md\n"),
        ("docs/sub/page.md", "[Set up](../setup.md#linux)\n"),
        ("docs/setup.md", "# Linux\n"),
    ];
    let project = project(&[], &documents);
    rename(&project, "docs/setup.md", "guide/start.md");
    project.commit("Rename");
    scan(&project, &["--fix"]).exits(0);
    let fixed = "cat ./guide/start.md \"$ROOT/guide/start.md\" # é guide/start.md:4\n";
    assert_eq!(project.read("run.sh"), fixed);
    assert_eq!(project.read("run.bat"), "type guide\\start.md\n");
    assert_eq!(project.read("docs/sub/page.md"), "[Set up](../../guide/start.md#linux)\n");
    scan(&project, &[]).exits(0);
}

#[test]
fn a_fix_keeps_the_encoding_and_line_endings() {
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |path| format!("\u{feff}é\r\ncat {path}\r\n").into_bytes(),
        |path| format!("one\rtwo\r\ncat {path}").into_bytes(),
        |path| [b"caf\xe9 cr\xe8me\ncat ", path.as_bytes(), b"\n"].concat(),
        |path| {
            format!("\u{feff}é\r\ncat {path}\r\n")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
    ];
    let project = project(&["docs/setup.md"], &[]);
    for (index, encode) in encodings.iter().enumerate() {
        project.write(format!("{index}.sh"), encode("docs/setup.md"));
    }
    rename(&project, "docs/setup.md", "docs/install.md");
    scan(&project, &["--fix"]).exits(0);
    for (index, encode) in encodings.iter().enumerate() {
        let fixed = fs::read(project.root.join(format!("{index}.sh"))).unwrap();
        assert_eq!(fixed, encode("docs/install.md"), "encoding {index}");
    }
}

#[test]
fn an_ambiguous_rename_is_offered_and_not_applied() {
    let project = project(&["docs/setup.md"], &[("run.sh", "cat docs/setup.md\n")]);
    project.git(&["rm", "docs/setup.md"]);
    project
        .write("docs/a.md", content("docs/setup.md"))
        .write("docs/b.md", content("docs/setup.md"));
    project.commit("Split");
    assert_eq!(only_finding(scan(&project, &["--fix"]))["fix"]["safe"], false);
    assert_eq!(project.read("run.sh"), "cat docs/setup.md\n");
}

#[test]
fn a_name_that_a_shell_would_run_is_not_written_into_a_script() {
    let project = project(&["docs/setup.md"], &[("run.sh", "cat docs/setup.md\n")]);
    rename(&project, "docs/setup.md", "docs/a;b $(c).md");
    scan(&project, &["--fix"]).exits(1);
    assert_eq!(project.read("run.sh"), "cat docs/setup.md\n");
}

#[cfg(unix)]
#[test]
fn a_fix_keeps_the_mode_and_writes_through_no_link() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let script = "cat docs/setup.md\n";
    let project = project(&["docs/setup.md"], &[("run.sh", script), ("bin/other.sh", script)]);
    fs::set_permissions(project.root.join("run.sh"), fs::Permissions::from_mode(0o755)).unwrap();
    let outside = project.outside("elsewhere");
    fs::rename(project.root.join("bin"), &outside).unwrap();
    symlink(&outside, project.root.join("bin")).unwrap();
    symlink(outside.join("other.sh"), project.root.join("soft.sh")).unwrap();
    fs::hard_link(outside.join("other.sh"), project.root.join("hard.sh")).unwrap();
    rename(&project, "docs/setup.md", "docs/install.md");
    scan(&project, &["--fix"]);
    assert_eq!(project.read("run.sh"), "cat docs/install.md\n");
    assert_eq!(
        fs::metadata(project.root.join("run.sh")).unwrap().permissions().mode() & 0o777,
        0o755
    );
    assert_eq!(fs::read_to_string(outside.join("other.sh")).unwrap(), script);
}

#[test]
fn a_line_that_means_the_old_place_is_never_changed() {
    let documents = [
        ("a.sh", "git mv tools/gen.py bin/gen.py\n"),
        ("b.sh", "cp tools/gen.py bin/\n"),
        ("c.sh", "A=tools/gen.py\nB=bin/gen.py\nmv $A $B\n"),
        ("d.sh", "rm -f tools/gen.py\n"),
        ("e.sh", "git show v1:tools/gen.py\n"),
        ("f.ps1", "Move-Item -Path tools/gen.py -Destination $target\n"),
        ("g.py", "shutil.move('tools/gen.py', target)\n"),
        ("h.md", "| tools/gen.py | bin/gen.py |\n"),
        ("i.yml", "- from: tools/gen.py\n  to: bin/gen.py\n"),
        ("j.md", "It used to be in `tools/gen.py`.\n"),
    ];
    let project =
        project(&["tools/gen.py"], &[&documents[..], &[("run.sh", "tools/gen.py\n")]].concat());
    rename(&project, "tools/gen.py", "bin/gen.py");
    scan(&project, &["--fix"]);
    for (path, text) in documents {
        assert_eq!(project.read(path), text);
    }
    assert_eq!(project.read("run.sh"), "bin/gen.py\n");
}

#[test]
fn a_fix_keeps_json_and_yaml_valid() {
    let documents = [
        ("composer.json", r#"{"main": "lib\/js\/mod.js"}"#),
        ("ci.yml", "script: lib/js/mod.js\n"),
    ];
    let project = project(&["lib/js/mod.js"], &documents);
    rename(&project, "lib", "@acme");
    scan(&project, &["--fix"]).exits(0);
    assert_eq!(project.read("composer.json"), r#"{"main": "@acme\/js\/mod.js"}"#);
    assert_eq!(project.read("ci.yml"), "script: ./@acme/js/mod.js\n");
}

#[cfg(unix)]
#[test]
fn a_fix_keeps_the_owner() {
    use std::os::unix::fs::{MetadataExt, chown};

    let project = project(&["docs/setup.md"], &[("run.sh", "cat docs/setup.md\n")]);
    let script = project.root.join("run.sh");
    // Only root can give a file away. For anyone else, the file stays their own.
    chown(&script, Some(1234), Some(1234)).ok();
    let owner = || fs::metadata(&script).map(|it| (it.uid(), it.gid())).unwrap();
    let before = owner();
    rename(&project, "docs/setup.md", "docs/install.md");
    scan(&project, &["--fix"]).exits(0);
    assert_eq!((owner(), project.read("run.sh").as_str()), (before, "cat docs/install.md\n"));
}
