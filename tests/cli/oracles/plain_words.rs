//! Rules in plain words: `llm` queries whose examples set the model's threshold.

use std::process::Stdio;
use std::sync::Mutex;
use std::sync::mpsc;

use super::server::{Reply, Server};
use crate::support::{Outcome, Project, SEMRE, github_token, run};

const CONFIG: &str = r#"
[queries.fruit]
kind = "llm"
question = "Is it a fruit?"
yes = ["apple", "pear", "plum"]
no = ["brick", "chair", "spoon"]

[[rules]]
id = "custom/fruit"
message = "A fruit"
files = ["*.txt"]
pattern = '(?m)^(?&<fruit>[a-z]+)\b'
"#;

/// A model that says yes to everything, and yet scores fruit higher.
fn eager(prompt: &str) -> Reply {
    Reply::score(match prompt.rsplit('"').nth(1).unwrap() {
        "apple" | "mango" | "fig" => 9.0,
        "pear" | "plum" => 7.5,
        "tomato" => 5.1,
        "olive" => 6.0,
        "brick" => 3.0,
        _ => 1.5,
    })
}

fn market() -> Project {
    let project = Project::repository();
    project.write("semre.toml", CONFIG).write("a.txt", "mango\ntomato\nhammer\nolive\n");
    project
}

fn scan(server: &Server, project: &Project, flags: &[&str]) -> Outcome {
    let scan = ["scan", "--llm", "--format=json", "--min-level=note", "--select=custom"];
    server.semre(project, &[&scan, flags].concat())
}

fn levels(outcome: &Outcome) -> Vec<String> {
    let word = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
    outcome.findings().iter().map(|it| word(&it["text"]) + " " + &word(&it["level"])).collect()
}

#[test]
fn examples_set_the_threshold_once_and_a_text_near_it_is_a_note() {
    let (server, project) = (Server::ollama(eager), market());
    for _ in 0..2 {
        let outcome = scan(&server, &project, &[]).exits(1);
        assert_eq!(levels(&outcome), ["mango warning", "tomato note", "olive warning"]);
        assert_eq!(server.prompts().len(), 6 + 4);
    }
}

#[test]
fn a_prompt_shows_other_examples_and_never_the_answer_to_its_own_text() {
    let server = Server::ollama(eager);
    scan(&server, &market(), &[]).exits(1);
    for prompt in server.prompts() {
        assert_eq!(prompt.matches(prompt.lines().last().unwrap()).count(), 1, "{prompt}");
        assert_eq!([prompt.matches("\nYes\n").count(), prompt.matches("\nNo\n").count()], [2, 2]);
    }
}

#[test]
fn a_model_that_examples_in_its_prompt_confuse_is_asked_without_them() {
    let confused = |it: &str| if it.contains("Examples:") { Reply::score(9.0) } else { eager(it) };
    let outcome = scan(&Server::ollama(confused), &market(), &[]).exits(1);
    assert_eq!(levels(&outcome), ["mango warning", "tomato note", "olive warning"]);
}

#[test]
fn a_further_example_costs_one_question() {
    let (server, project) = (Server::ollama(eager), market());
    let config =
        CONFIG.replace("\"plum\"", "\"plum\", 'fig'").replace("\"spoon\"", "\"spoon\", 'cup'");
    project.write("semre.toml", &config);
    scan(&server, &project, &[]).exits(1);
    project.write("semre.toml", config.replace("'cup'", "'cup', 'nail'"));
    scan(&server, &project, &[]).exits(1);
    assert_eq!(server.prompts().len(), 8 + 4 + 1);
}

#[test]
fn without_examples_the_model_s_own_answer_decides_and_examples_are_advised() {
    let (server, project) = (Server::ollama(eager), market());
    let lines = CONFIG.lines().filter(|line| !line.starts_with("yes") && !line.starts_with("no"));
    project.write("semre.toml", lines.collect::<Vec<_>>().join("\n"));
    let outcome = scan(&server, &project, &[]).exits(1).says("query `fruit` has no examples");
    assert!(outcome.findings().iter().map(|it| &it["level"]).eq(["warning"; 4].iter()));
}

#[test]
fn a_model_that_cannot_tell_the_examples_apart_gives_only_notes() {
    let reversed = |prompt: &str| {
        Reply::yes_if(
            ["brick", "chair", "spoon"].iter().any(|it| prompt.ends_with(&format!("{it}\""))),
        )
    };
    for server in [Server::ollama(|_| Reply::yes_if(true)), Server::ollama(reversed)] {
        let outcome = scan(&server, &market(), &[]).exits(0).says("cannot tell the examples");
        assert!(outcome.findings().iter().map(|it| &it["level"]).eq(["note"; 4].iter()));
        assert_eq!(server.prompts().len(), 2 * 6);
    }
}

#[test]
fn a_commit_with_no_candidate_asks_nothing() {
    let (server, project) = (Server::ollama(eager), market());
    project.commit("Open the market");
    project.write("README.md", "A market\n").git(&["add", "-A"]);
    server.semre(&project, &["scan", "--staged", "--llm"]).exits(0);
    assert!(server.prompts().is_empty());
}

#[test]
fn a_budget_of_questions_does_not_count_the_examples() {
    let (server, project) = (Server::ollama(eager), market());
    scan(&server, &project, &["--llm-budget=3"]).exits(2).says("budget");
    scan(&Server::ollama(eager), &market(), &["--llm-budget=4"]).exits(1);
}

#[test]
fn standard_input_is_not_used_up_by_the_dry_run() {
    let (server, project) = (Server::ollama(eager), market());
    project.write("semre.toml", CONFIG.replace("files = [\"*.txt\"]\n", ""));
    let mut command = project.command(SEMRE);
    command.env("OLLAMA_HOST", &server.url).args(["scan", "--llm", "--format=json", "-"]);
    assert_eq!(levels(&run(&mut command, b"mango\nhammer\n").exits(1)), ["mango warning"]);
}

#[test]
fn examples_that_can_set_no_threshold_are_refused_with_the_cause() {
    let (server, project) = (Server::ollama(eager), market());
    let long = format!("['{}']", "a".repeat(5000));
    for (no, cause) in [
        ("[]", "both `yes` and `no`"),
        ("['pear']", "example 2 of `yes` is in `no` too"),
        ("['brick', ' ']", "example 2 of `no`: it is empty"),
        ("[{ text = 'a', in = 'b' }]", "does not hold its `text`"),
        ("[{ txet = 'a' }]", "an example is a string"),
        (&long, "example 1 of `no`"),
    ] {
        project.write("semre.toml", CONFIG.replace(r#"["brick", "chair", "spoon"]"#, no));
        scan(&server, &project, &[]).exits(2).says(cause);
    }
    assert!(server.prompts().is_empty());
}

#[test]
fn a_change_to_any_line_of_a_call_asks_about_the_whole_call() {
    let query = "[queries.q]\nkind = 'llm'\nquestion = 'Is it personal?'\ncontext = 'statement'";
    let rule = r"id = 'custom/log'
        message = 'Personal'
        pattern = '\b(?&<q>log\.info)\('";
    let code = |value: &str| {
        let (arguments, far) = ("    step,\n".repeat(8), "pass\n".repeat(200));
        format!("log.info(\n{arguments}    user.{value},\n)\n{far}log.info(old_email)\n")
    };
    for scope in ["present", "history"] {
        let (server, project) =
            (Server::ollama(|it| Reply::yes_if(it.contains("email"))), market());
        project.write("semre.toml", format!("{query}\n[[rules]]\n{rule}\nscope = '{scope}'"));
        project.write("a.py", code("id")).commit("Log");
        project.write("a.py", code("email")).git(&["add", "-A"]);
        let outcome = scan(&server, &project, &["--staged"]).exits(1);
        assert_eq!(outcome.places(), ["a.py:1 custom/log"]);
        assert_eq!(outcome.findings()[0]["end_line"], 11);
        assert!(server.prompts().iter().any(|prompt| prompt.ends_with("step, user.email,)\"")));
        assert!(scope == "history" || server.prompts().len() == 1);
        assert_eq!(
            scan(&server, &project, &["--staged", "--no-shortcuts"]).findings(),
            outcome.findings()
        );
        project.commit("Log more");
        assert_eq!(scan(&server, &project, &["--history"]).exits(1).findings().len(), 2);
    }
}

#[test]
fn rules_test_shows_the_scores_and_the_texts_closest_to_the_line() {
    let (server, project) = (Server::ollama(eager), market());
    let token = github_token(1);
    project.write("b.txt", format!("fig {token}\n"));
    let outcome = server.semre(&project, &["rules", "test", "--llm", "custom/fruit"]).exits(0);
    let outcome = outcome.says("+9.00  yes 1    right     apple").says("threshold: +5.00");
    let outcome = outcome.says("6 of 6 right when each is left out").says("b.txt:1");
    let closest: Vec<_> = outcome.stdout.lines().filter(|line| line.contains(".txt:")).collect();
    assert_eq!(closest[..2], ["   +5.10  a.txt:2  tomato", "   +6.00  a.txt:4  olive"]);
    assert!(!outcome.stdout.contains(&token[10..]));

    server.semre(&project, &["rules", "test", "fruit"]).exits(2).says("pass --llm");
    let guesser = Server::with_models(
        || serde_json::json!([{ "name": super::server::MODEL, "digest": "2" }]),
        |_| Reply::yes_if(true),
    );
    guesser.semre(&project, &["rules", "test", "--llm", "fruit"]).says("cannot tell the examples");
}

#[test]
fn explain_shows_the_prompt_the_score_and_the_threshold() {
    let outcome = Server::ollama(eager).semre(&market(), &["explain", "--llm", "a.txt:2"]);
    let outcome = outcome.says("Is it a fruit?").says("\"tomato\"").says("+5.10").says("+5.00 ±");
    assert_eq!(outcome.stdout.matches("question: `fruit`").count(), 1);
}

#[test]
fn rules_test_asks_about_a_sample_of_a_large_project() {
    let (server, project) = (Server::ollama(eager), market());
    project.write("a.txt", (1..=100).map(|length| "z".repeat(length) + "\n").collect::<String>());
    let outcome = server.semre(&project, &["rules", "test", "--llm", "fruit"]).exits(0);
    outcome.says("of 30 scored among this project's 100 texts");
    assert_eq!(server.prompts().len(), 6 + 30);
}

#[test]
fn grep_asks_a_config_s_queries_and_a_flag_comes_first() {
    let (server, project) = (Server::ollama(eager), market());
    let grep = |flags: &[&str]| {
        server.semre(&project, &[&["grep", "-x", "(?&<fruit>.+)", "a.txt"], flags].concat())
    };
    assert_eq!(grep(&[]).exits(0).stdout, "mango\ntomato\nolive\n");

    project.write("semre.toml", "[queries.fruit]\nkind = 'command'\ncommand = ['touch', 'ran']");
    grep(&[]).exits(2).says("trust");
    assert!(!project.root.join("ran").exists());

    project.write("semre.toml", "not TOML").write("fruit", "olive");
    assert_eq!(grep(&["--query=fruit=list:fruit"]).exits(0).stdout, "olive\n");
    project.write(
        "other.toml",
        "[queries.fruit]\nkind = 'list'\nwords = 'MANGO fig'\nignore-case = true",
    );
    assert_eq!(grep(&["--config=other.toml"]).exits(0).stdout, "mango\n");
}

#[test]
fn a_long_run_shows_an_estimate_and_its_answers_survive_an_interruption() {
    // The server holds one question until the test is over.
    let (_release, held) = mpsc::channel::<()>();
    let held = Mutex::new(Some(held));
    let server = Server::ollama(move |prompt| {
        let held = prompt.contains("olive").then(|| held.lock().unwrap().take()).flatten();
        held.map(|held| held.recv());
        eager(prompt)
    });
    let project = market();
    let mut command = project.command(SEMRE);
    command.env("OLLAMA_HOST", &server.url).args(["scan", "--llm"]);
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let lines = std::io::BufRead::lines(std::io::BufReader::new(child.stderr.take().unwrap()));
    let line = lines.map(Result::unwrap).find(|line| line.starts_with("asking the model: 3/4"));
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(line.is_some_and(|line| line.contains(", about ") && line.ends_with(" left")));

    let sent = server.prompts().len();
    scan(&server, &project, &[]).exits(1);
    assert_eq!(server.prompts().len(), sent + 1);
}

#[test]
fn the_recipes_pass_their_examples_with_a_model_that_cannot_refuse() {
    let (server, project) = (Server::ollama(|_| Reply::yes_if(true)), Project::folder());
    for recipe in
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/rules/llm")).unwrap()
    {
        project.write("semre.toml", std::fs::read(recipe.unwrap().path()).unwrap());
        let outcome = server.semre(&project, &["rules", "test", "--llm", "custom"]);
        outcome.exits(0).says("2 examples passed, 0 failed");
    }
}

#[test]
fn the_manual_s_first_rule_runs() {
    let page = include_str!("../../../docs/llm.md");
    let block = page.split("```toml").find(|block| block.contains("[[rules]]")).unwrap();
    let project = Project::folder();
    project.write("semre.toml", block.split("```").next().unwrap());
    project.write("a.py", "logger.warning(\n    'no mail for %s',\n    user.email,\n)\n");
    let outcome = scan(&Server::ollama(|_| Reply::yes_if(true)), &project, &[]);
    assert_eq!(outcome.places(), ["a.py:1 custom/personal-data-in-log"]);
}
