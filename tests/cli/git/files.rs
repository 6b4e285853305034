use super::*;

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn lines_and_columns_are_an_editor_s_in_any_encoding() {
    let project = Project::repository();
    let text = format!("Le café est très chaud\n\ndéjà {}", github_token(1));
    let marked = format!("\u{FEFF}{text}");
    let latin: Vec<u8> = text.chars().map(|it| it as u8).collect();
    project.write("cr", text.replace('\n', "\r")).write("crlf", text.replace('\n', "\r\n"));
    project
        .write("latin", latin)
        .write("nul", text.replacen(' ', "\0", 1))
        .write("utf8-marked", &marked);
    project
        .write("utf16be", utf16(&text, u16::to_be_bytes))
        .write("utf16be-marked", utf16(&marked, u16::to_be_bytes));
    project
        .write("utf16le", utf16(&text, u16::to_le_bytes))
        .write("utf16le-marked", utf16(&marked, u16::to_le_bytes));
    let names = "cr crlf latin nul utf16be utf16be-marked utf16le utf16le-marked utf8-marked";
    let places: Vec<_> = names.split(' ').map(|name| format!("{name}:3")).collect();
    project.every_mode_finds(&places.iter().map(String::as_str).collect::<Vec<_>>());
    for finding in project.credentials(&[]).findings() {
        assert_eq!(
            (&finding["column"], &finding["end_column"]),
            (&6.into(), &46.into()),
            "{finding}"
        );
    }
}

#[test]
fn no_header_or_padding_hides_a_token() {
    let project = Project::repository();
    let headers: [&[u8]; 6] = [
        b"\x7FELF\x02\x01\x01\0\0\0\0\0",
        b"\x89PNG\0\0\0\xFF",
        b"\xFF\xFE",
        &[0; 100_000],
        &[b'a'; 1_500_000],
        &utf16(&"wide ".repeat(2000), u16::to_le_bytes),
    ];
    for (seed, header) in (0..).zip(headers) {
        project.write(seed.to_string(), [header, b" ", leak(seed).as_bytes()].concat());
    }
    project.write("6", format!("version https://git-lfs.github.com/spec/v1\n{}", leak(6)));
    let wide = |seed| utf16(&leak(seed), u16::to_le_bytes);
    project.write("7", [utf16("\u{FEFF}wide", u16::to_le_bytes), b" ".to_vec(), wide(7)].concat());
    project.write("8", [b"\x89PNG, and then more ".to_vec(), wide(8)].concat());
    project.every_mode_finds(&["0:1", "1:1", "2:1", "3:1", "4:1", "5:1", "6:2", "7:1", "8:1"]);
}

#[test]
fn images_and_lfs_pointers_are_known_by_content_and_counted() {
    let project = Project::repository();
    let pointer = format!(
        "version https://git-lfs.github.com/spec/v1\noid sha256:{}\nsize 12\n",
        "4d".repeat(32)
    );
    project
        .write("logo.txt", b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR")
        .write("model.bin", pointer)
        .write("text.png", leak(1));
    project.every_mode_finds(&["text.png:1"]);
    for mode in [&[][..], &["--history"]] {
        let scan = project.credentials(mode);
        assert_eq!((scan.skipped("images"), scan.skipped("LFS pointers")), (1, 1));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_s_name_may_be_any_bytes() {
    use std::os::unix::ffi::OsStrExt;
    let project = Project::repository();
    let names: [&[u8]; 5] = [b"-a b", b"b\"'\\", b"c\nd", b"e\xFE/f", b"e\xFF/f"];
    for (seed, name) in (0..).zip(names) {
        project.write(std::ffi::OsStr::from_bytes(name), leak(seed));
    }
    project.every_mode_finds(&["-a b:1", "b\"'\\:1", "c\nd:1", "e\u{FFFD}/f:1", "e\u{FFFD}/f:1"]);
}
