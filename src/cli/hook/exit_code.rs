//! Tells whether a shell script fails when one of its commands does, without running it.

#[derive(Clone, Copy)]
pub(super) struct ShellOptions {
    /// As under `set -e`.
    pub stops_on_error: bool,
    pub has_pipefail: bool,
}

/// The commands of a line. A `;` in quotes or in a comment separates nothing.
pub(super) fn split_at_semicolons(line: &str) -> impl Iterator<Item = &str> {
    let (mut quote, mut previous, mut is_comment) = (None, ' ', false);
    let separates = move |letter: char| {
        let letter_before = std::mem::replace(&mut previous, letter);
        match (quote, letter) {
            _ if is_comment || letter_before == '\\' => {}
            (None, ';') => return true,
            (None, '#') => is_comment = letter_before.is_whitespace(),
            (None, '"' | '\'') => quote = Some(letter),
            (Some(open), _) if open == letter => quote = None,
            _ => {}
        }
        false
    };
    line.split(separates).filter(|part| !part.trim().is_empty() && !part.trim().starts_with('#'))
}

/// The words of a command. `||`, `&&` and `|` are words even with no space around them.
pub(super) fn words_of(command: &str) -> Vec<String> {
    let spaced = command.replace('|', " | ").replace(" |  | ", " || ").replace("&&", " && ");
    shlex::split(&spaced).unwrap_or_default()
}

/// Whether the script fails when a program does. `before` has the words ahead of the program in its
/// command, `after` has the program and the rest, and `later` has the commands that follow.
pub(super) fn fails_with(
    before: &[&str],
    after: &[&str],
    later: &[&str],
    options: ShellOptions,
) -> bool {
    let later: Vec<Vec<String>> = later.iter().map(|it| words_of(it)).collect();
    let later: Vec<Vec<&str>> =
        later.iter().map(|it| it.iter().map(String::as_str).collect()).collect();
    let may_fail_later = || later.iter().any(|words| exits_with_failure(words));
    // The same, within the block that `end` closes, or by an `exit` right after that block.
    let may_fail_in_block = |end: &str| {
        let length =
            later.iter().position(|words| words.first() == Some(&end)).unwrap_or(later.len());
        let is_exit = |words: &&Vec<&str>| words.first() == Some(&"exit");
        let sets_variable = |words: &Vec<&str>| words.last().is_some_and(|word| word.contains('='));
        let mut block = later[..length].iter().chain(later.get(length + 1).filter(is_exit));
        block.any(|words| exits_with_failure(words) || sets_variable(words) && may_fail_later())
    };
    if after.contains(&"&") || after.contains(&"|") && !options.has_pipefail {
        return false;
    }
    if let Some(or) = after.iter().position(|word| *word == "||") {
        return exits_with_failure(&after[or..])
            || after[or..].contains(&"{") && may_fail_in_block("}")
            || after[or..].iter().any(|word| word.contains('=')) && may_fail_later();
    }
    if before.contains(&"if") || before.contains(&"elif") {
        return may_fail_in_block("fi");
    }
    let reads_code = later.first().is_some_and(|next| next.iter().any(|word| word.contains("$?")));
    !before.contains(&"!")
        && (before.contains(&"exec")
            // `set -e` does not stop at a command that has `&&` after it.
            || options.stops_on_error && !after.contains(&"&&")
            || ends_script(&later)
            || reads_code && may_fail_later())
}

/// Whether the words hold an `exit` with any code but a plain 0.
fn exits_with_failure(words: &[&str]) -> bool {
    (0..words.len()).any(|at| words[at] == "exit" && words.get(at + 1) != Some(&"0"))
}

/// Whether nothing in `later` runs after the command before them, or sets another exit code.
fn ends_script(later: &[Vec<&str>]) -> bool {
    // How many `if`s deep the reading is in a branch that is not taken.
    let mut skipping = 0;
    for words in later {
        match (&words[..], skipping) {
            (["else" | "elif", ..], 0) => skipping = 1,
            (["fi" | "esac" | "}" | ")"] | [], 0) => {}
            (["exit"], 0) => return true,
            (_, 0) => return false,
            (["fi"], _) => skipping -= 1,
            _ => skipping += usize::from(words.contains(&"if")),
        }
    }
    true
}
