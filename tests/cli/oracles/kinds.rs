//! `list`, `cidr`, `geoip`, `rdap` and `command`.

use serde_json::json;

use super::server::{Reply, Server};
use crate::support::{Outcome, Project, SEMRE, run};

/// Puts each line of `lines` to the query.
fn ask(project: &Project, query: &str, lines: &str) -> Outcome {
    let args = ["grep", "-x", "--query", &format!("q={query}"), "(?&<q>.*)"];
    run(project.command(SEMRE).args(args), lines.as_bytes())
}

#[test]
fn a_list_reads_the_same_however_it_was_saved() {
    let project = Project::folder();
    let utf16 = "\u{feff}café\r\ntea\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let saved = ["café\ntea\n", "\u{feff}café  \r\n\r\ntea", "café\rtea\r"].map(Vec::from);
    for list in saved.into_iter().chain([utf16]) {
        project.write("list", list);
        assert_eq!(ask(&project, "list:list", "café\n\nTea\nte\ntea\n").stdout, "café\ntea\n");
    }
    ask(&project, "list:absent", "").exits(2).says("absent");
}

#[test]
fn cidr_accepts_addresses_of_both_families_in_its_networks() {
    let project = Project::folder();
    let inside = "10.1.2.3\n::ffff:10.0.0.1\nfd00::1\n192.0.2.7\n";
    let lines = format!("11.0.0.1\n10.0.0.256\n10.0\n192.0.2.8\n{inside}");
    assert_eq!(ask(&project, "cidr:10.0.0.0/8, fc00::/7,192.0.2.7", &lines).stdout, inside);
    ask(&project, "cidr:10.0.0.0/33", "").exits(2).says("10.0.0.0/33");
    ask(&project, "cidr", "").exits(2).says("needs a network");
}

/// An IPv4 database of three nodes, with a layout for each country: 0/2 is in Germany, 64/2 in
/// France, 128/2 in Japan, and 192/2 unknown.
fn database() -> Vec<u8> {
    let text = |text: &str| [&[0x40 | text.len() as u8], text.as_bytes()].concat();
    let map = |pairs: &[(&str, Vec<u8>)]| {
        let entries = pairs.iter().flat_map(|(key, value)| [text(key), value.clone()].concat());
        [0xE0 | pairs.len() as u8].into_iter().chain(entries).collect::<Vec<u8>>()
    };
    let germany = map(&[("country", map(&[("iso_code", text("DE"))]))]);
    let france = map(&[("country", text("France")), ("country_code", text("FR"))]);
    let japan = map(&[("country", text("JP"))]);
    let (second, third) = (19 + germany.len(), 19 + germany.len() + france.len());
    let tree = [1, 2, 19, second, third, 3].map(|record| [0, 0, record as u8]).concat();
    let metadata = map(&[
        ("binary_format_major_version", vec![0xA1, 2]),
        ("binary_format_minor_version", vec![0xA0]),
        ("build_epoch", vec![0x01, 2, 1]),
        ("database_type", text("test")),
        ("description", map(&[])),
        ("ip_version", vec![0xA1, 4]),
        ("languages", vec![0x00, 4]),
        ("node_count", vec![0xC1, 3]),
        ("record_size", vec![0xA1, 24]),
    ]);
    [tree, vec![0; 16], germany, france, japan, b"\xAB\xCD\xEFMaxMind.com".to_vec(), metadata]
        .concat()
}

#[test]
fn geoip_accepts_addresses_in_its_countries() {
    let project = Project::folder();
    project.write("countries.mmdb", database()).write("broken.mmdb", "not a database");
    let lines = "10.0.0.1\n100.64.0.1\n172.16.0.1\n192.0.2.1\n::1\nword\n";
    assert_eq!(ask(&project, "geoip:de@countries.mmdb", lines).exits(0).stdout, "10.0.0.1\n");
    assert_eq!(ask(&project, "geoip:US,FR@countries.mmdb", lines).stdout, "100.64.0.1\n");
    assert_eq!(ask(&project, "geoip:JP@countries.mmdb", lines).stdout, "172.16.0.1\n");
    ask(&project, "geoip:Germany@countries.mmdb", lines).exits(2).says("two-letter");
    ask(&project, "geoip:DE@broken.mmdb", lines).exits(2).says("broken.mmdb");
}

fn registry() -> Server {
    Server::new(|request| {
        let registered = |date: &str| {
            Reply::Json(json!({ "events": [
                { "eventAction": "expiration", "eventDate": "2040-01-01T00:00:00Z" },
                { "eventAction": "registration", "eventDate": date },
            ] }))
        };
        match request.path.trim_start_matches("/rdap/domain/") {
            "old.test" => registered("2010-12-31T23:59:59Z"),
            "new.test" | "new.co.zz" => registered("2011-01-01T01:00:00.5+01:00"),
            "undated.test" => Reply::Json(json!({})),
            "broken.test" => Reply::status(500),
            _ => Reply::status(404),
        }
    })
}

#[test]
fn rdap_asks_about_each_domain_once_across_runs() {
    let (server, project) = (registry(), Project::folder());
    let lines = "old.test\nwww.OLD.test\nnew.test\nwww.new.co.zz\ngone.test\nno domain\n";
    let test = |test: &str| ask(&project, &format!("rdap:{test}@{}/rdap", server.url), lines);
    assert_eq!(test("unregistered").exits(0).stdout, "gone.test\n");
    assert_eq!(test("after=2010-12-31").exits(0).stdout, "new.test\nwww.new.co.zz\n");
    assert_eq!(server.requests().len(), 4);
    test("after=soon").exits(2).says("2010-12-31");
}

#[test]
fn what_a_registry_does_not_say_is_an_error() {
    let (server, project) = (registry(), Project::folder());
    let query = format!("rdap:after=2010-12-31@{}/rdap/", server.url);
    ask(&project, &query, "broken.test").exits(2).says("500");
    ask(&project, &query, "undated.test").exits(2).says("no registration date");
    assert_eq!(server.requests().len(), 2);
}

#[test]
fn a_registry_that_asks_for_a_long_wait_is_left_alone() {
    let in_hours = jiff::Timestamp::now() + std::time::Duration::from_secs(330 * 60);
    let date = in_hours.strftime("%a, %d %b %Y %H:%M:%S GMT").to_string();
    for (status, wait, words) in [(429, "7200".to_owned(), "wait 2 h:"), (503, date, "wait 5 h ")] {
        let header = format!("retry-after: {wait}\r\n");
        let server = Server::new(move |_| Reply::Raw(status, header.clone(), String::new()));
        let (project, query) = (Project::folder(), format!("rdap:unregistered@{}", server.url));
        ask(&project, &query, "a.test\nb.test\n").exits(2).says(&status.to_string()).says(words);
        ask(&project, &query, "c.test\n").exits(2).says("try again in");
        assert_eq!(server.requests().len(), 1);
    }
}

#[test]
fn a_registry_that_asks_for_a_short_wait_is_asked_again() {
    let asked = std::sync::atomic::AtomicBool::new(false);
    let server =
        Server::new(move |_| match asked.swap(true, std::sync::atomic::Ordering::SeqCst) {
            false => Reply::Raw(429, "retry-after: 0\r\n".into(), String::new()),
            true => Reply::status(404),
        });
    let query = format!("rdap:unregistered@{}", server.url);
    assert_eq!(ask(&Project::folder(), &query, "a.test\n").exits(0).stdout, "a.test\n");
}

#[cfg(unix)]
mod command {
    use super::*;

    fn with_script(script: &str) -> Project {
        let project = Project::folder();
        project.write("judge", script);
        project
    }

    #[test]
    fn one_child_gets_each_question_once_as_json() {
        let project = with_script(
            r#"while read -r line; do printf '%s\n' "$line" >>log
               case $line in *yes*) echo true;; *) echo false;; esac; done; echo end >>log"#,
        );
        let outcome = ask(&project, "command:sh judge", "yes\n\"$(no)\"\nyes\n").exits(0);
        assert_eq!(outcome.stdout, "yes\nyes\n");
        let asked = ["yes", "\"$(no)\""].map(|text| json!({ "query": "q", "text": text }));
        assert_eq!(project.read("log"), format!("{}\n{}\nend\n", asked[0], asked[1]));
    }

    #[test]
    fn a_child_that_fails_is_an_error_and_is_not_quoted() {
        for (script, message) in [
            (r#"read -r line; echo "$line" >&2; exit 3"#, "exit status: 3"),
            (r#"read -r line; echo "$line""#, "`true` or `false`"),
            (r"read -r line; printf 'true\ntrue\n'", "one line"),
            (r"read -r line; exec cat /dev/zero", "one line"),
        ] {
            let outcome = ask(&with_script(script), "command:sh judge", "private").exits(2);
            assert!(!outcome.says(message).stderr.contains("private"));
        }
        ask(&Project::folder(), "command:./absent", "a").exits(2).says("could not be started");
    }
}
