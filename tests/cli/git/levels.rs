//! A secret is new by its value and by its level.

use crate::support::Project;

const LOCAL: &str = "LOCAL_URL = \"postgres://app:OrchardLane42@localhost/app\"\n"; // semre:allow

#[test]
fn a_local_password_that_comes_to_open_a_real_host_is_new() {
    let project = Project::repository();
    project.write("settings.py", LOCAL).commit("Start");
    let real = LOCAL.replace("LOCAL", "REAL").replace("localhost", "db.acme.io");
    project.write("settings.py", format!("{LOCAL}{real}")).git(&["add", "-A"]);
    let expected = ["settings.py:2 credentials/url-password"];
    assert_eq!(project.scan(&["--staged"]).exits(1).places(), expected);
    project.commit("Use it for real");
    assert_eq!(project.scan(&["--diff", "HEAD~"]).exits(1).places(), expected);

    // At the same level again, it is old.
    project.write("settings.py", format!("{LOCAL}{real}{real}")).git(&["add", "-A"]);
    project.scan(&["--staged"]).exits(0);
}

#[test]
fn a_move_or_an_edit_to_another_line_can_raise_a_secret() {
    let project = Project::repository();
    let settings = LOCAL.replace("LOCAL_URL", "URL").replace("localhost", "db.acme.io");
    let password = "password = \"OrchardLane42\"\n"; // semre:allow
    project.write("tests/login.py", password).write("db.py", settings).commit("Start");
    project.git(&["mv", "db.py", "database.py"]);
    project.scan(&["--staged"]).exits(0);
    project.git(&["mv", "tests/login.py", "login.py"]);
    assert_eq!(
        project.scan(&["--staged"]).exits(1).places(),
        ["login.py:1 credentials/assigned-secret"]
    );

    let config =
        |host| format!("db:\n  host: {host}\n  port: 5432\n  name: a\n  password: OrchardLane42\n"); // semre:allow
    project.write("db.yml", config("localhost")).commit("Local");
    project.write("db.yml", config("db.acme.io")).git(&["add", "-A"]);
    assert_eq!(
        project.scan(&["--staged"]).exits(1).places(),
        ["db.yml:5 credentials/assigned-secret"]
    );
}

#[test]
fn an_edit_far_from_a_secret_can_still_make_it_new() {
    let (gap, token) = ("step()\n".repeat(30), crate::support::github_token(1));
    let banner = "# semre:allow-file\n";
    let project = Project::repository();
    project.write("a.py", format!("{banner}{gap}key = \"{token}\"\n")).commit("Start");
    project.write("a.py", format!("{banner}run()\n{gap}key = \"{token}\"\n")).git(&["add", "-A"]);
    project.scan(&["--staged"]).exits(0);
    project.write("a.py", format!("{gap}key = \"{token}\"\n")).git(&["add", "-A"]);
    project.scan(&["--staged"]).exits(1);
}
