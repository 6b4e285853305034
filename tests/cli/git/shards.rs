use super::*;

#[test]
fn merged_shards_equal_the_whole_and_are_even() {
    let project = Project::repository();
    for round in 0..4 {
        for file in 0..60 {
            let secret = if (file + round) % 7 == 0 { leak(file) } else { String::new() };
            project.write(
                format!("dir/{file}"),
                filler(&file.to_string(), 5 + round as usize) + &secret,
            );
        }
        project
            .write("copy", project.read("dir/0"))
            .write(format!("{round}.png"), [&b"\x89PNG"[..], &[round as u8]].concat());
        project.write("A.java", "class A { void Bad_Name() {} }\n").commit(&leak(100 + round));
    }
    project.git(&["gc"]);
    for mode in [&[][..], &["--history"]] {
        let whole = project.scan(mode).exits(1).json();
        let total = whole["summary"]["documents"].as_u64().unwrap();
        let reports = ["1/3", "2/3", "3/3"].map(|shard| {
            let part = project.scan(&[mode, &["--shard", shard]].concat());
            let documents = part.json()["summary"]["documents"].as_u64().unwrap();
            assert!((total / 5..total / 2).contains(&documents), "{documents} of {total}");
            let name = format!("../{}.json", &shard[..1]);
            project.write(&name, part.stdout);
            name
        });
        let merged =
            project.semre(&["merge", "--format", "json", &reports[2], &reports[0], &reports[1]]);
        assert_eq!(merged.exits(1).json(), whole);
    }
}

#[test]
fn a_change_is_not_sharded() {
    Project::repository().scan(&["--staged", "--shard", "1/2"]).exits(2).says("--shard");
}
