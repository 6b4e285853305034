//! Whether a word may be declared as some kind of name, judged by the tokens around it.
//!
//! Each function must say yes to every declaration that `rules/languages/` selects. It needs to be
//! exact only for common words that would otherwise be cues: in Java, every use of a type would be a
//! badly named variable. For the rest it says yes freely.

use super::Token;
use crate::context::structure::code::{Language, NodeKind, NodeKind::*};

pub(super) fn of(language: Language) -> Option<fn(Token<'_>, NodeKind) -> bool> {
    Some(match language.name() {
        "csharp" => csharp,
        "go" => go,
        "java" => java,
        "javascript" => javascript,
        "kotlin" => kotlin,
        "php" => php,
        "python" => python,
        "ruby" => ruby,
        "rust" => rust,
        _ => return None,
    })
}

/// Whether it is a part of `a.b`. Two dots in a row are a range or a spread.
fn is_in_path(word: Token<'_>) -> bool {
    word.previous().is(".") && !word.previous().previous().is(".")
        || word.next().is(".") && !word.next().next().is(".")
}

/// Whether `=` follows, and not `==` or `=>`.
fn is_assigned(word: Token<'_>) -> bool {
    word.next().is("=") && !word.next().next().is_mark("=>")
}

fn is_before_arrow(token: Token<'_>, shaft: &str) -> bool {
    token.next().is(shaft) && token.next().next().is(">")
}

/// Whether it stands directly inside the `bracket` of a statement that has one of `keywords`.
fn is_inside(word: Token<'_>, bracket: &str, keywords: &[&str]) -> bool {
    word.opener().is(bracket) && word.opener().has_before(|token| token.is_any(keywords))
}

fn python(word: Token<'_>, kind: NodeKind) -> bool {
    let (previous, next, opener) = (word.previous(), word.next(), word.opener());
    let starts_statement = || opener.is("") && (word.starts_line() || previous.is_mark(";:"));
    match kind {
        Type => previous.is("class"),
        Function | Method => previous.is("def"),
        Property => previous.is(".") && next.is_mark("=:"),
        _ if is_in_path(word) => false,
        Parameter => {
            // The `]` closes the type parameters of `def first[T](items)`.
            let name = opener.previous();
            let name = if name.is("]") { name.partner().previous() } else { name };
            let is_lambda = || word.has_before(|token| token.is("lambda"));
            previous.is("lambda")
                || previous.is_mark("(,*")
                    && next.is_mark(",:=)")
                    && (name.previous().is("def") || !next.is(")") && is_lambda())
        }
        _ if previous.is_any(&["as", "for"]) => true,
        _ if next.is(":") => starts_statement() || next.next().is("="),
        _ if is_assigned(word) => {
            let annotated = previous.previous();
            let is_annotation = previous.is(":")
                && !word.starts_line()
                && annotated.starts_line()
                && !annotated.is_any(&["else", "try", "except", "finally", ")", "]", "}"]);
            opener.is("") && (starts_statement() || previous.is_mark("=,*")) && !is_annotation
        }
        // What is left is one of several targets, as in `(first, *rest) = items`.
        _ => {
            let callee = opener.previous();
            let is_call =
                callee.is_word() && !opener.starts_line() && !callee.is_any(&["for", "as"]);
            let is_loop = || word.has_before(|token| token.is("for"));
            (next.is_mark(",)]") || next.is("in"))
                && (starts_statement() || previous.is_mark("=,([*"))
                && (!is_call || is_loop())
        }
    }
}

fn javascript(word: Token<'_>, kind: NodeKind) -> bool {
    const BINDERS: &[&str] = &["let", "const", "var", "using"];
    let (previous, next, opener) = (word.previous(), word.next(), word.opener());
    match kind {
        _ if is_in_path(word) || word.text().starts_with(b"@") => false,
        Type if previous.is("type") => next.is_mark("=<"),
        Type => previous.is_any(&["class", "interface", "enum"]) && !word.is("extends"),
        Function => previous.is_any(&["function", "*"]),
        Variant => is_inside(word, "{", &["enum"]),
        Method | Field => {
            (kind == Field || next.is_mark("(<?"))
                && !opener.previous().is_mark("=(,[:")
                && !previous.is_mark(":=|&,<")
                && !previous.is("new")
                && is_inside(word, "{", &["class"])
        }
        Property => opener.is("{"),
        _ if previous.is_any(BINDERS) || is_before_arrow(word, "=") => true,
        _ if opener.is_mark("([") => {
            // A modifier or a decorator, as in `constructor(@Inject() private rows: Row[])`.
            let is_modified = previous.is_word() && next.is_mark(",):?") || previous.is("readonly");
            (previous.is_mark("([,.:)")
                || is_modified
                || previous.is_any(&["private", "protected", "public"]))
                && (next.is_mark(",)]=:?;") || next.is_any(&["in", "of"]))
        }
        // The shorthand `{ user_id } = row` declares no name, but `{ id: user_id } = row` does.
        _ if previous.is_mark(":.") => next.is_mark(",}="),
        // What follows one of these marks is an object, and not a block.
        _ if opener.previous().is_mark("=(,[") => false,
        _ => previous.is(",") && word.has_before(|token| token.is_any(BINDERS)),
    }
}

fn go(word: Token<'_>, kind: NodeKind) -> bool {
    let (previous, next) = (word.previous(), word.next());
    let is_key = next.is(":") && !next.next().is("=");
    match kind {
        _ if is_in_path(word) || is_key => false,
        Constant | Global => {
            let is_binder = |token: Token<'_>| token.is_any(&["const", "var"]);
            let is_in_group = is_binder(word.opener().previous());
            is_binder(previous)
                || is_in_group && (word.starts_line() || previous.is_mark("(;"))
                || previous.is(",") && (is_in_group || word.has_before(is_binder))
        }
        _ => true,
    }
}

fn php(word: Token<'_>, kind: NodeKind) -> bool {
    let previous = word.previous();
    match kind {
        Type => {
            previous.is_any(&["class", "interface", "trait", "enum"])
                && !word.is_any(&["extends", "implements"])
        }
        Function => previous.is_any(&["function", "&"]),
        Method => {
            php(word, Function) && is_inside(word, "{", &["class", "interface", "trait", "enum"])
        }
        Variant => previous.is("case"),
        Constant => word.next().is("=") && word.has_before(|token| token.is("const")),
        _ => word.text().starts_with(b"$"),
    }
}

fn ruby(word: Token<'_>, kind: NodeKind) -> bool {
    let (previous, next) = (word.previous(), word.next());
    let first = word.text().first().copied().unwrap_or_default();
    match kind {
        Type => {
            previous.is_any(&["class", "module"])
                && !previous.previous().is(".")
                && !first.is_ascii_lowercase()
        }
        Function | Method => {
            // The receiver of `def self.load` is one token, or an expression in brackets.
            let separator = if previous.is(":") { previous.previous() } else { previous };
            previous.is("def")
                || separator.is_mark(".:") && separator.previous().partner().previous().is("def")
        }
        _ if previous.is(".") && !previous.previous().is(".") => false,
        Constant => (first.is_ascii_uppercase() || !first.is_ascii()) && next.is("="),
        Field | Global => matches!(first, b'@' | b'$'),
        _ if first.is_ascii_uppercase() => false,
        // A key of a hash, unless it is among a block's parameters.
        _ if next.is(":") && word.opener().is("{") => word.has_before(|token| token.is_mark("|>")),
        _ => true,
    }
}

fn kotlin(word: Token<'_>, kind: NodeKind) -> bool {
    const MAX_RECEIVER_TOKENS: usize = 32;
    let previous = word.previous();
    // Type parameters and a receiver may come between, as in `fun <T> List<T>.second()`.
    let follows = |keywords: &[&str]| {
        let mut token = previous;
        for _ in 0..MAX_RECEIVER_TOKENS {
            if token.is_any(keywords)
                || token.is_mark(">)")
                    && word.has_before(|it| it.is_any(keywords))
                    && previous.is_mark(".>")
            {
                return true;
            } else if !token.is_mark(".?") && !token.next().is_mark(".?") {
                return false;
            }
            token = token.previous();
        }
        true
    };
    match kind {
        Type => {
            previous.is_any(&["class", "interface", "object", "typealias"])
                && !(previous.previous().is(":") && previous.previous().previous().is(":"))
        }
        Function | Method => word.next().is("(") && follows(&["fun"]),
        Constant => {
            let mut modifiers =
                std::iter::successors(Some(previous), |it| Some(it.previous())).take(4);
            previous.is("val") && modifiers.any(|token| token.is_any(&["const"]))
        }
        Global | Field => follows(&["val", "var"]),
        _ => !is_in_path(word),
    }
}

fn rust(word: Token<'_>, kind: NodeKind) -> bool {
    let previous = word.previous();
    match kind {
        Type => previous.is_any(&["struct", "enum", "union", "trait", "type"]),
        Function | Method => previous.is("fn"),
        Constant => {
            let keyword = if previous.is("mut") { previous.previous() } else { previous };
            keyword.is_any(&["const", "static"]) && has_rust_type(word)
        }
        Variant => previous.is_mark("{,])") && is_inside(word, "{", &["enum"]),
        Field => {
            has_rust_type(word) && is_inside(word, "{", &["struct", "union"])
                || is_in_rust_variant(word)
        }
        _ => {
            let next = word.next();
            (has_rust_type(word) || next.is_mark("=;,)]|") || next.is("in"))
                && is_rust_pattern(word)
        }
    }
}

/// Whether `:` follows, and not `::`.
fn has_rust_type(token: Token<'_>) -> bool {
    token.next().is(":") && (!token.next().next().is(":") || token.next().next().next().is(":"))
}

fn is_in_rust_variant(word: Token<'_>) -> bool {
    has_rust_type(word) && word.opener().is("{") && is_inside(word.opener(), "{", &["enum"])
}

/// Whether a `let`, a `for` or a list of parameters binds the word, or a tuple or slice that holds it.
fn is_rust_pattern(word: Token<'_>) -> bool {
    const MAX_NESTING: usize = 8;
    let mut pattern = word;
    for _ in 0..MAX_NESTING {
        let mut previous = pattern.previous();
        while previous.is_any(&["mut", "ref", "&"]) {
            previous = previous.previous();
        }
        let is_typed = has_rust_type(pattern.partner());
        if previous.is_any(&["let", "for", "|"])
            || is_typed && pattern.opener().is("(")
            || previous.is(",") && pattern.has_before(|token| token.is("|"))
        {
            return true;
        }
        if !previous.is_mark("([,") || !pattern.opener().is_mark("([") {
            return false;
        }
        pattern = pattern.opener();
    }
    true
}

/// Whether the token before the word may be the end of a type, in Java or C#.
fn follows_type(word: Token<'_>, keywords: &[&str]) -> bool {
    let previous = word.previous();
    match previous.text() {
        b"]" => previous.previous().is_mark("[,"),
        b">" => !previous.previous().is_mark("=-") && previous.has_before(|token| token.is("<")),
        _ => previous.is_word() && !previous.is_any(keywords),
    }
}

/// Whether it is the `b` of `int a = 1, b = 2`.
fn continues_declaration(word: Token<'_>, follows_type: fn(Token<'_>) -> bool) -> bool {
    let is_declared = |token: Token<'_>| token.next().is_mark("=,;[") && follows_type(token);
    word.previous().is(",")
        && word.next().is_mark("=,;[")
        && word.has_before(|token| token.is_word() && is_declared(token))
}

/// Whether it is a parameter without a type, as in `(a, b) -> a + b`.
fn is_lambda_parameter(word: Token<'_>, shaft: &str) -> bool {
    is_before_arrow(word, shaft)
        || word.previous().is_mark("(,")
            && word.next().is_mark(",)")
            && is_before_arrow(word.opener().partner(), shaft)
}

fn java(word: Token<'_>, kind: NodeKind) -> bool {
    let next = word.next();
    let is_variable = || {
        let may_end_name = next.is_mark("=;,):&|?}-") || next.is("[") || next.is("when");
        may_end_name && follows_java_type(word) || continues_declaration(word, follows_java_type)
    };
    match kind {
        _ if is_in_path(word) || word.text().starts_with(b"@") => false,
        Type => word.previous().is_any(&["class", "interface", "@interface", "enum", "record"]),
        Method => next.is("(") && follows_java_type(word),
        Variant => next.is_mark(",;({}") && is_first_in_java_enum(word),
        Constant => {
            is_variable()
                && (word.has_before(|token| token.is("static"))
                    || is_inside(word, "{", &["interface", "@interface"]))
        }
        Parameter => is_variable() || is_lambda_parameter(word, "-") && !word.previous().is("case"),
        _ => is_variable(),
    }
}

/// Whether it is in the list of constants that starts an enum's body, and ends at a semicolon.
fn is_first_in_java_enum(word: Token<'_>) -> bool {
    let previous = word.previous();
    let follows_annotation =
        previous.is(")") || previous.text().starts_with(b"@") || previous.previous().is(".");
    (previous.is_mark("{,") || follows_annotation) && is_inside(word, "{", &["enum"])
}

fn follows_java_type(word: Token<'_>) -> bool {
    const BEFORE_A_TYPE_OR_VALUE: &[&str] = &[
        "new",
        "return",
        "throw",
        "throws",
        "else",
        "case",
        "extends",
        "implements",
        "permits",
        "super",
        "instanceof",
        "record",
        "public",
        "protected",
        "private",
        "static",
        "final",
    ];
    // The dot is the last of `String... names`.
    word.previous().is(".") || follows_type(word, BEFORE_A_TYPE_OR_VALUE)
}

fn csharp(word: Token<'_>, kind: NodeKind) -> bool {
    const TYPES: &[&str] = &["class", "struct", "interface", "enum", "record"];
    let (previous, next, opener) = (word.previous(), word.next(), word.opener());
    // After `=` or `=>`, the body of a type holds expressions.
    let may_be_expression = || word.has_before(|token| token.is("="));
    let is_member = || {
        is_inside(word, "{", TYPES)
            && (!may_be_expression() || word.has_before(|token| token.is("operator")))
    };
    let is_surely_member = || {
        word.has_before(|token| token.is_any(&["public", "protected", "private", "internal"]))
            && !may_be_expression()
    };
    let is_in_record = || opener.is("(") && opener.previous().previous().is("record");
    let is_variable = || {
        let may_end_name =
            !next.is_word() && !next.is_mark("(<{") || next.is_any(&["in", "when", "and", "or"]);
        may_end_name && follows_csharp_type(word)
            || continues_declaration(word, follows_csharp_type)
    };
    match kind {
        // In `void IEvents.OnOpen()` the name is inherited, and no judge warns of it.
        _ if is_in_path(word) => false,
        Type => {
            previous.is_any(TYPES)
                || next.is_mark("(<")
                    && follows_csharp_type(word)
                    && word.has_before(|token| token.is("delegate"))
        }
        Function => next.is_mark("(<") && follows_csharp_type(word),
        Method => next.is_mark("(<") && follows_csharp_type(word) && is_member(),
        Variant => previous.is_mark("{,]") && is_inside(word, "{", &["enum"]),
        Property if next.is("{") || is_before_arrow(word, "=") => {
            follows_csharp_type(word) && is_member()
        }
        Property => {
            is_variable()
                && (word.has_before(|token| token.is("event")) || is_inside(word, "(", &["record"]))
        }
        Constant => is_variable() && word.has_before(|token| token.is("const")),
        Field => is_variable(),
        _ if is_variable() => {
            !is_surely_member()
                && !is_in_record()
                && !is_in_tuple_type(word)
                && !previous.previous().is("const")
        }
        Parameter => {
            let is_switch_arm = opener.previous().is("switch") && !previous.is(">");
            is_lambda_parameter(word, "=") && !is_switch_arm && !previous.is("operator")
        }
        _ => false,
    }
}

/// Whether it surely names a part of a tuple, as in `List<(int Id, string Name)>`.
fn is_in_tuple_type(word: Token<'_>) -> bool {
    let (before, after) = (word.opener().previous(), word.opener().partner().next());
    word.opener().is("(")
        && word.next().is_mark(",)")
        && (before.is_any(&["<", "static", "private", "public"]) && !after.is("=")
            || before.is(",") && after.is(">")
            || before.is_mark(";{}") && after.is_word() && after.next().is_mark("=;"))
}

fn follows_csharp_type(word: Token<'_>) -> bool {
    const BEFORE_A_TYPE_OR_VALUE: &[&str] = &[
        "new",
        "return",
        "throw",
        "await",
        "else",
        "case",
        "in",
        "is",
        "as",
        "not",
        "and",
        "or",
        "using",
        "namespace",
        "this",
        "out",
        "ref",
        "params",
        "const",
        "static",
        "readonly",
        "public",
        "protected",
        "private",
        "internal",
        "override",
        "virtual",
        "abstract",
        "async",
        "operator",
        "class",
        "struct",
        "interface",
        "enum",
    ];
    let previous = word.previous();
    match previous.text() {
        b"?" => !previous.previous().is("?") && !word.next().is(":"),
        b"*" => word.is_in_unsafe_file(),
        // A tuple has a comma, and a cast or a condition has none.
        b")" => previous.previous().partner().has_before(|token| token.is(",")),
        _ => follows_type(word, BEFORE_A_TYPE_OR_VALUE),
    }
}
