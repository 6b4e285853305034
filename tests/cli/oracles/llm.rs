//! The model's client, seen through `semre grep`.

use std::fs;
use std::net::TcpListener;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use serde_json::json;

use super::server::{MODEL, Reply, Server};
use crate::support::{Outcome, Project, SEMRE, run};

const GREP: [&str; 5] = ["grep", "-x", "--query=q=llm:Is it a fruit?", "(?&<q>.+)", "words"];

fn words() -> Project {
    let project = Project::folder();
    project.write("words", "apricot\nhammer\napricot\n");
    project
}

fn knows_fruit(prompt: &str) -> Reply {
    Reply::yes_if(prompt.contains("apricot"))
}

fn grep(server: &Server, project: &Project, flags: &[&str]) -> Outcome {
    server.semre(project, &[&GREP, flags].concat())
}

#[test]
fn ollama_is_asked_each_question_once_and_without_sampling() {
    let (server, project) = (Server::ollama(knows_fruit), words());
    assert_eq!(grep(&server, &project, &[]).exits(0).stdout, "apricot\napricot\n");
    assert_eq!(server.prompts().len(), 2);
    assert!(server.prompts()[0].contains("Is it a fruit?"));
    let body = &server.requests()[1].body;
    assert_eq!(
        json!([body["model"], body["stream"], body["think"], body["options"]["temperature"]]),
        json!([MODEL, false, false, 0.0])
    );
}

#[test]
fn an_openai_server_needs_no_model_name_and_gets_the_key() {
    let server = Server::with_models(|| json!([{ "name": "only.gguf" }]), knows_fruit);
    let project = &words();
    let mut command = project.command(SEMRE);
    command.args(GREP).args(["--llm-url", &server.url]).env("SEMRE_LLM_API_KEY", "sesame");
    assert_eq!(run(&mut command, b"").exits(0).stdout, "apricot\napricot\n");
    let last = server.requests().pop().unwrap();
    assert_eq!((&*last.path, &last.body["model"]), ("/v1/chat/completions", &json!("only.gguf")));
    assert!(last.headers.contains("Bearer sesame"));
    grep(&server, project, &["--llm-url", &server.url, "--model=x"]).exits(2).says("only.gguf");
}

#[test]
fn an_openai_server_is_waited_for_and_told_not_to_think_unless_it_objects() {
    for is_strict in [false, true] {
        let requests = AtomicUsize::new(0);
        let server = Server::new(move |request| match request.prompt() {
            _ if requests.fetch_add(1, Relaxed) < 5 => Reply::status(503),
            Some(_) if is_strict && request.body.get("reasoning_effort").is_some() => {
                Reply::status(400)
            }
            Some(prompt) => knows_fruit(prompt),
            None => Reply::Json(json!({ "data": [{ "id": "only" }] })),
        });
        let outcome = grep(&server, &words(), &["--llm-url", &server.url]).exits(0);
        assert_eq!(outcome.stdout, "apricot\napricot\n");
        let body = server.requests().pop().unwrap().body;
        let told =
            json!([body["chat_template_kwargs"]["enable_thinking"], body["reasoning_effort"]]);
        assert_eq!(told, if is_strict { json!([null, null]) } else { json!([false, "none"]) });
        assert_eq!(server.prompts().len(), 2 + usize::from(is_strict));
    }
}

#[test]
fn the_first_release_s_cache_still_answers() {
    let (server, project) = (Server::ollama(|_| Reply::status(500)), words());
    project.write(
        project.outside("cache/semre/llm.v1"),
        include_bytes!("../../../fixtures/released/0.1/llm.v1"),
    );
    let mut command = project.command(SEMRE);
    command.env("XDG_CACHE_HOME", project.outside("cache")).env("OLLAMA_HOST", &server.url);
    assert_eq!(run(command.args(GREP), b"").exits(0).stdout, "apricot\napricot\n");
    assert!(server.prompts().is_empty());
}

#[test]
fn a_second_run_asks_nothing_until_the_model_changes() {
    let runs = AtomicUsize::new(0);
    let models =
        move || json!([{ "name": MODEL, "digest": (runs.fetch_add(1, Relaxed) / 2).to_string() }]);
    let (server, project) = (Server::with_models(models, knows_fruit), words());
    for asked in [2, 2, 4] {
        assert_eq!(grep(&server, &project, &[]).exits(0).stdout, "apricot\napricot\n");
        assert_eq!(server.prompts().len(), asked);
    }
}

#[test]
fn the_cache_holds_no_text_and_is_rebuilt_when_damaged() {
    let (server, project) = (Server::ollama(knows_fruit), words());
    let cache = project.outside("cache/semre/llm.v1");
    let search = || {
        let mut command = project.command(SEMRE);
        command.env("XDG_CACHE_HOME", project.outside("cache")).env("OLLAMA_HOST", &server.url);
        run(command.args(GREP), b"")
    };
    search().exits(0);
    let stored = String::from_utf8_lossy(&fs::read(&cache).unwrap()).into_owned();
    assert!(!stored.contains("apricot") && !stored.contains("fruit"));

    fs::write(&cache, "rubbish".repeat(100)).unwrap();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(search().exits(0).stdout, "apricot\napricot\n"));
        }
    });
    let asked = server.prompts().len();
    search().exits(0);
    assert_eq!(server.prompts().len(), asked);

    fs::remove_file(&cache).unwrap();
    fs::create_dir(&cache).unwrap();
    assert_eq!(search().exits(2).says("llm.v1").stdout, "apricot\napricot\n");
}

#[test]
fn each_fault_of_the_server_is_exit_2_and_quotes_no_text() {
    type Fault = fn(&str) -> Reply;
    let faults: [(Fault, &str); 7] = [
        (|prompt| Reply::Raw(500, String::new(), json!({ "error": prompt }).to_string()), "500"),
        (|_| Reply::status(503), "503"),
        (|_| Reply::status(404), "ollama pull qwen3:4b-instruct"),
        (|prompt| Reply::Raw(200, String::new(), prompt.into()), "not the JSON"),
        (|_| Reply::words(&"y".repeat(1 << 20)), "over the limit"),
        (|_| Reply::words("apricot"), "neither yes nor no"),
        (|_| Reply::Silence, "timed out after 2 s"),
    ];
    std::thread::scope(|scope| {
        for (fault, message) in faults {
            scope.spawn(move || {
                let (server, project) = (Server::ollama(fault), words());
                let seconds = if message.starts_with("timed") { 2 } else { 60 };
                let settings = format!("[llm]\ntimeout = {seconds}");
                project.write(project.outside("home/.config/semre/config.toml"), settings);
                let outcome = grep(&server, &project, &[]).exits(2).says(message);
                assert!(!outcome.stderr.contains("apricot"), "{outcome:?}");
                assert!(server.prompts().len() <= 3);
            });
        }
    });
}

#[test]
fn a_busy_server_is_tried_again() {
    let tries = AtomicUsize::new(0);
    let server = Server::ollama(move |prompt| match tries.fetch_add(1, Relaxed) {
        0 => Reply::status(503),
        _ => knows_fruit(prompt),
    });
    assert_eq!(grep(&server, &words(), &[]).exits(0).stdout, "apricot\napricot\n");
}

#[test]
fn a_missing_model_or_server_names_the_next_step() {
    let project = words();
    let server = Server::ollama(knows_fruit);
    grep(&server, &project, &["--model", "other"]).exits(2).says("run `ollama pull other`");

    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || listener.incoming().for_each(drop));
    let outcome = run(project.command(SEMRE).env("OLLAMA_HOST", &address).args(GREP), b"");
    outcome.exits(2).says(&address).says("ollama serve");
}

#[test]
fn a_cloud_model_needs_the_flag() {
    let models = || {
        json!([
            { "name": "Alias:latest", "digest": "1", "remote_host": "https://far.test" },
            { "name": "big:20b-cloud", "digest": "2" },
        ])
    };
    let (server, project) = (Server::with_models(models, knows_fruit), words());
    for flags in [["--model", "alias"], ["--model", "big:20b-CLOUD"], ["--llm-url", &server.url]] {
        grep(&server, &project, &flags).exits(2).says("--allow-remote-llm");
    }
    assert!(server.prompts().is_empty());
    grep(&server, &project, &["--model", "alias", "--allow-remote-llm"]).exits(0);
}

#[test]
fn no_proxy_and_no_redirect_is_followed() {
    let (elsewhere, project) = (Server::ollama(knows_fruit), words());
    let location = format!("location: {}/api/generate\r\n", elsewhere.url);
    let server = Server::ollama(move |_| Reply::Raw(307, location.clone(), String::new()));
    let mut command = project.command(SEMRE);
    command.envs(["HTTP_PROXY", "http_proxy", "ALL_PROXY"].map(|name| (name, &elsewhere.url)));
    run(command.env("OLLAMA_HOST", &server.url).args(GREP), b"").exits(2).says("redirect");
    assert!(elsewhere.requests().is_empty());
}

#[test]
fn text_too_long_for_the_model_is_refused_not_cut() {
    let (server, project) = (Server::ollama(knows_fruit), words());
    project.write("words", "a".repeat(5000));
    grep(&server, &project, &[]).exits(2).says("bound the pattern");
    assert!(server.prompts().is_empty());
}

#[test]
fn a_misspelt_setting_names_its_file_and_line() {
    let (server, project) = (Server::ollama(knows_fruit), words());
    project.write(project.outside("home/.config/semre/config.toml"), "[llm]\nmodle = 'x'");
    grep(&server, &project, &[]).exits(2).says("config.toml").says("line 2").says("`model`");
}
