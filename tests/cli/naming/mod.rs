//! The naming rules, and rules that look within syntax nodes.

mod age;
mod project;
mod spelling;

use serde_json::Value;

use crate::support::{Outcome, Project};

fn scan(files: &[(&str, &str)], args: &[&str]) -> Outcome {
    let project = Project::folder();
    for (path, text) in files {
        project.write(path, text);
    }
    project.scan(args)
}

/// Every naming finding in one file, as `name level`, or `name>correction level`.
fn judged(path: &str, text: &str) -> Vec<String> {
    let outcome = scan(&[(path, text)], &["--select", "naming", "--min-level", "note"]);
    assert_eq!(outcome.json()["complete"], true, "{outcome:?}");
    let word = |value: &Value| value.as_str().unwrap().to_owned();
    let show = |finding: &Value| {
        let fix = finding["fix"]["replacement"].as_str().map(|fix| format!(">{fix}"));
        format!("{}{} {}", word(&finding["text"]), fix.unwrap_or_default(), word(&finding["level"]))
    };
    outcome.findings().iter().map(show).collect()
}

#[track_caller]
fn assert_warns(path: &str, text: &str, expected: &str) {
    let warnings: Vec<_> =
        expected.split_whitespace().map(|name| format!("{name} warning")).collect();
    assert_eq!(judged(path, text), warnings, "{path}");
}

#[test]
fn wrong_case_is_corrected_in_each_language() {
    assert_warns(
        "cart.py",
        "class order_line:\n    def loadItems(self, itemCount):\n        rowTotal = 1\n        rowTotal = 2\n",
        "order_line>OrderLine loadItems>load_items itemCount>item_count rowTotal>row_total",
    );
    assert_warns(
        "Cart.java",
        "class order_line { static final int Max_Size = 1; void Load_Items(int item_count) { int RowTotal; } }",
        "order_line>OrderLine Max_Size>MAX_SIZE Load_Items>loadItems item_count>itemCount RowTotal>rowTotal",
    );
    for path in ["cart.js", "cart.jsx", "cart.ts", "cart.tsx"] {
        assert_warns(
            path,
            "class order_line { AddItem(item_count) { let [row_total] = []; } }\nfunction Load_Items() {}",
            "order_line>OrderLine AddItem>addItem item_count>itemCount row_total>rowTotal Load_Items>loadItems",
        );
    }
    assert_warns(
        "cart.go",
        "package cart\ntype Order_Line int\nfunc load_items(user_id int) { row_total := 1 }\n",
        "Order_Line>OrderLine load_items>loadItems user_id>userID row_total>rowTotal",
    );
    assert_warns(
        "cart.rs",
        "struct order_line;\nconst maxSize: u8 = 1;\nfn loadItems(itemCount: u8) { let (mut rowTotal, _) = (1, 2); }",
        "order_line>OrderLine maxSize>MAX_SIZE loadItems>load_items itemCount>item_count rowTotal>row_total",
    );
    assert_warns(
        "Cart.cs",
        "class order_line { int unitPrice { get; } void loadItems(int ItemCount) { var row_total = 1; } }",
        "order_line>OrderLine unitPrice>UnitPrice loadItems>LoadItems ItemCount>itemCount row_total>rowTotal",
    );
}

#[test]
fn php_ruby_and_kotlin_have_the_same_rules() {
    for (path, text, expected) in [
        (
            "cart.php",
            "<?php\nclass order_line {\n  const maxSize = 1;\n  function load_items($row_id) { $foo = 1; }\n}\nfunction load_rows() {}\n",
            "order_line>OrderLine maxSize>MAX_SIZE load_items>loadItems foo",
        ),
        (
            "cart.rb",
            "class Order_Line < ApplicationRecord\n  MaxSize = 1\n  def loadItems(itemCount)\n    @rowTotal = @foo = 1\n  end\nend\n",
            "Order_Line>OrderLine MaxSize>MAX_SIZE loadItems>load_items itemCount>item_count @rowTotal>@row_total @foo",
        ),
        (
            "Cart.kt",
            "const val maxSize = 1\nclass order_line : Base() {\n  override fun on_open(key_code: Int) {}\n  fun load_items(item_count: Int) {\n    val tmp2 = 1\n  }\n}\n",
            "maxSize>MAX_SIZE order_line>OrderLine load_items>loadItems item_count>itemCount tmp2",
        ),
        ("a.php", "<?php class Cart { function __set_state() {} }", ""),
        ("a.rb", "def loadItems # rubocop:disable Naming/MethodName\nend\n", ""),
        ("a.kt", "@Composable\nfun CartView() {}\nfun `adds_up fine`() {}\n", ""),
        ("a.kt", "@Suppress(\"FunctionName\")\nfun load_items() {}\n", ""),
    ] {
        assert_warns(path, text, expected);
        let warnings = scan(&[(path, text)], &["--select", "naming"]).places();
        assert_eq!(warnings.len(), expected.split_whitespace().count(), "{path}");
    }
}

#[test]
fn a_staged_java_method_is_reported_once_and_old_names_are_not() {
    let project = Project::repository();
    project.write("Cart.java", "class Cart {\n  void Old_Name() {}\n}\n").commit("Add a cart");
    let text =
        "class Cart {\n  void Old_Name() {}\n  public void Load_Items() { Load_Items(); }\n}\n";
    project.write("Cart.java", text).git(&["add", "-A"]);
    let outcome = project.scan(&["--staged"]).exits(1);
    assert_eq!(outcome.places(), ["Cart.java:3 naming/java-function-case"]);
}

#[test]
fn a_java_package_called_example_is_not_an_example() {
    let (path, text) = ("src/main/java/com/example/demo/Cart.java", "class Cart { int foo; }");
    assert_eq!(judged(path, text), ["foo warning"]);
    assert_eq!(judged(&format!("samples/shop/{path}"), text), ["foo note"]);
}

#[test]
fn a_language_without_naming_rules_is_unjudged_and_gives_no_notice() {
    let files = [("Dockerfile", "RUN foo\n"), ("a.c", "int foo;\n"), ("a.sh", "foo=1\n")];
    let outcome = scan(&files, &["--select", "naming", "--list-unjudged"]).exits(0);
    assert_eq!(outcome.json()["summary"]["unjudged"]["naming"], 3);
    assert_eq!(outcome.json()["notices"], serde_json::json!([]));
}

#[test]
fn fix_never_renames() {
    let project = Project::folder();
    project.write("cart.py", "def loadItems(): pass\n").scan(&["--fix"]).exits(1);
    assert_eq!(project.read("cart.py"), "def loadItems(): pass\n");
}

#[test]
fn uses_comments_and_strings_are_not_judged() {
    assert_warns(
        "a.py",
        "import fooBar\n# def badName(tmp2)\nfooBar.doStuff(badKey='foo = 1')\n",
        "",
    );
    assert_warns("a.js", "import { foo } from 'a';\nconst { user_id } = foo({ tmp2: 1 });\n", "");
    assert_warns("a.rs", "fn load() { match tmp2 { Foo => doStuff(), } }", "");
}

#[test]
fn names_that_the_author_cannot_choose_are_left_alone() {
    for (path, text) in [
        (
            "a.py",
            "class Api(BaseHTTPRequestHandler):\n    def do_GET(self): pass\n    def setUp(self): pass\n",
        ),
        ("a.py", "class View(Base):\n    @override\n    def onClick(self, keyCode): pass\n"),
        ("Api.java", "class Api { @Override void Load_Items() {} native int c_open(int o_flag); }"),
        (
            "Api.java",
            "class Api { static final long serialVersionUID = 1L; @Test void load_is_quick() {} }",
        ),
        ("Api.cs", "class Api { [DllImport(\"c\")] static extern int c_open(int O_Flag); }"),
        (
            "Api.cs",
            "class Api { public override void load() {} void ok_Click(object s, EventArgs e) {} }",
        ),
        ("Api.cs", "class Api : IEvents { void IEvents.OnOpen(int NewSession) {} }"),
        ("Api.java", "class Api { private final Zxcvbn zxcvbn; }"),
        ("a.go", "package api\n//export c_open\nfunc c_open() {}\n"),
        ("a_test.go", "package api\nfunc TestLoad_empty(t *testing.T) {}\n"),
        ("a.rs", "impl Api for Cart { fn loadItems() {} }\nextern \"C\" { fn GetLastError(); }"),
        ("a.tsx", "function CartView({ Icon }: Props) { const Row = Icon; return <Row />; }"),
        ("a.ts", "declare function c_open(o_flag: number): void;\ninterface Row { user_id: 1 }"),
    ] {
        assert_warns(path, text, "");
    }
}

#[test]
fn a_base_class_in_sight_imposes_only_the_names_that_it_has() {
    let text = "class Base(ABC):\n    def onOpen(self): pass\nclass Middle(Base): pass\n\
        class Cart(Middle):\n    def onOpen(self): pass\n    def loadItems(self): pass\n";
    let expected =
        ["onOpen>on_open warning", "onOpen>on_open note", "loadItems>load_items warning"];
    assert_eq!(judged("cart.py", text), expected);
    assert_eq!(judged("a.py", "class Own(Own):\n    def onOpen(self): pass\n").len(), 1);
}

#[test]
fn words_in_comments_and_other_functions_excuse_nothing() {
    for before in [
        "# Unlike wx or ctypes, the rows are copied from the cache, as RFC 4648 says.",
        "# Deprecated: see @override, and the legacy alias.",
        "def run(): legacy.load(itemCount=3)",
        "LABEL = 'itemCount'",
    ] {
        let text = format!("{before}\ndef total(itemCount): pass\n");
        assert_warns("cart.py", &text, "itemCount>item_count");
    }
}

#[test]
fn a_file_is_parsed_only_for_a_name_that_could_be_shown() {
    // Parsing is refused for such a chain, so trying is a gap.
    let chain = "List<\n".repeat(1100);
    let source = format!("// class order_line {{}}\nclass Cart {{ int tmp; }}\n{chain}");
    let files = [("Cart.cs", source.as_str()), ("tests/Cart.cs", &format!("int foo;\n{chain}"))];
    let project = Project::folder();
    files.iter().for_each(|(path, text)| _ = project.write(path, text));
    crate::support::run_once(project.command(crate::support::SEMRE).arg("scan"), b"").exits(0);
    scan(&files, &["--select", "naming", "--min-level", "note"]).exits(2).says("nests `<`");
}

#[test]
fn a_name_is_found_after_any_comment_or_string() {
    let python = "A = '''\"\"\"''' + '#' + \"'\"  # '''\nB = r\"\"\"\\\"\"\" \"\"\"\ndef loadItems(): pass\n";
    assert_warns("a.py", python, "loadItems>load_items");
    let script = "a(/[`'\"]/, `\n${b(`/*`)}`);\nlet /* a */ row_total = '';\n/* ` */";
    assert_warns("a.js", script, "row_total>rowTotal");
    let regex = r#"const re = /"/; const user_name = rows["x"];"#;
    assert_eq!(scan(&[("a.js", regex)], &[]).places(), ["a.js:1 naming/javascript-variable-case"]);
    let go = "package a\nvar a, b = '`', \"`\" // `\nvar row_total = `\n`\n";
    assert_warns("a.go", go, "row_total>rowTotal");
    let rust = "fn load<'a>(a: &'a str) { let b = '\"'; let rowTotal = r#\"\"\"#; }";
    assert_warns("a.rs", rust, "rowTotal>row_total");
    let csharp = "class Cart { string a = @\"\\\"; int item_count; string b = \"\"; }";
    assert_warns("Cart.cs", csharp, "item_count>itemCount");
}

#[test]
fn a_warning_and_its_fingerprint_are_the_same_whether_notes_are_shown_or_not() {
    let files = [
        (
            "a.py",
            "def load(Total): pass\ndef add(Rows):\n    Total = Rows\ndef sum():\n    Total = 1\n",
        ),
        ("A.java", "interface A { int maxRows = 1; }\nclass B { int item_count, foo; }"),
        ("b.py", "def größeÄndern(): pass\n"),
    ];
    let mut all = scan(&files, &["--min-level", "note"]).findings();
    all.retain(|finding| finding["level"] == "warning");
    assert_eq!(all.len(), 5, "{all:?}");
    assert_eq!(scan(&files, &[]).findings(), all);
}

#[test]
fn other_linters_suppressions_are_honoured() {
    let python = "def loadItems(): pass  # noqa: N802\ndef addItem(): pass  # noqa: E704\n";
    assert_warns("a.py", python, "addItem>add_item");
    let rust =
        "#[allow(non_snake_case)]\n/// Loads.\nfn loadItems(itemCount: u8) {}\nfn addItem() {}";
    assert_warns("a.rs", rust, "addItem>add_item");
    let script = "// eslint-disable-next-line camelcase\nlet item_count;\nlet row_total;\n";
    assert_warns("a.js", script, "row_total>rowTotal");
    assert_warns("a.go", "package api\nvar item_count int //nolint:revive\n", "");
}

#[test]
fn generated_vendored_and_minified_files_are_left_alone() {
    let bad = "function load_items(tmp2) {};";
    let generated = format!("// Code generated by a tool. DO NOT EDIT.\n{bad}");
    let files = [
        ("vendor/cart.js", bad),
        ("cart.min.js", bad),
        ("api.js", &generated),
        ("packed.js", &bad.repeat(200)),
        ("cart.js", "function load_items() {}"),
    ];
    assert_eq!(scan(&files, &[]).exits(1).places(), ["cart.js:1 naming/javascript-function-case"]);
}

#[test]
fn a_comment_on_something_generated_does_not_hide_its_file() {
    let text =
        "import os\n".repeat(8) + "# Reads the ids generated by the shop.\ndef loadItems(): pass\n";
    assert_warns("cart.py", &text, "loadItems>load_items");
    assert_warns("cart.py", &text.replace("Reads the ids g", "G"), "loadItems>load_items");
    assert_warns("cart.py", &format!("# Generated by the shop.\n{text}"), "");
}

#[test]
fn a_licence_that_names_the_original_author_is_no_sign_of_a_copy() {
    let text = "// Copyright 2020 the original author or authors.\nclass Cart { int item_count; }";
    assert_warns("Cart.java", text, "item_count>itemCount");
}

#[test]
fn a_java_constant_warns_whoever_may_see_it() {
    let text = "class Cart { private static final int maxRows = 1; static final int MinRows = 0; }";
    assert_warns("Cart.java", text, "maxRows>MAX_ROWS MinRows>MIN_ROWS");
}

#[test]
fn a_files_own_habit_makes_notes_and_a_stray_still_warns() {
    let text =
        "def loadItems(): pass\ndef addItem(): pass\ndef dropItem(): pass\ndef Sum_Up(): pass\n";
    let notes = ["loadItems>load_items note", "addItem>add_item note", "dropItem>drop_item note"];
    assert_eq!(judged("cart.py", text), [&notes[..], &["Sum_Up>sum_up warning"]].concat());
}

#[test]
fn a_sizeable_file_that_often_breaks_the_convention_makes_notes() {
    let strays = "def loadItems(itemCount):\n    rowTotal = 1\ndef Sum_Up(): pass\n";
    let rest: String = (0..30).map(|index| format!("def step_{index}(): pass\n")).collect();
    let warnings = |text: &str| scan(&[("cart.py", text)], &["--select", "naming"]).places().len();
    assert_eq!(warnings(strays), 4);
    assert_eq!(warnings(&format!("{rest}def loadItems(): pass\n")), 1);
    assert_eq!(warnings(&format!("{rest}{strays}")), 0);
}

#[test]
fn well_named_locals_are_no_habit_for_a_method() {
    let text = "class Cart { void loadItems() { int rowA, rowB, rowC, rowD, rowE, rowF; } }";
    assert_warns("Cart.cs", text, "loadItems>LoadItems");
}

#[test]
fn a_body_after_a_preprocessor_line_declares_no_parameters() {
    let text = "interface ILog {\n  void Warn(string text)\n#if BODY\n    => Write(Level.Warn, text, NoValues)\n#endif\n  ;\n}\n";
    assert_warns("ILog.cs", text, "");
    let text = "class Cart { void Load() { switch (state) {\ncase 1: break;\n#if MORE\ncase State.Full:\nbreak;\n#endif\n} } }";
    assert!(judged("Cart.cs", text).iter().all(|finding| finding.ends_with(" note")));
    let lambda = "class Cart { void Load() { Each(RowTotal => 1); } }";
    assert_warns("Cart.cs", lambda, "RowTotal>rowTotal");
}

#[test]
fn published_borrowed_and_mathematical_names_are_notes() {
    for (path, text) in [
        ("a.py", "__all__ = ['cart']\nclass cart: pass\n"),
        ("Api.java", "class Api { @Deprecated void load_items() {} }"),
        ("a.py", "def span(): xLen = 1\n"),
        ("Api.java", "class Api { String URLPrefix; }"),
        (
            "Api.java",
            "class Api { void login(String client_id) { put(\"client_id\", client_id); } }",
        ),
        ("Api.java", "class Api { @JsonProperty int item_count; }"),
        ("Api.cs", "using System.Text.Json;\nclass Cart { public int itemCount { get; set; } }"),
        ("a.go", "package a\ntype Row struct {\n\tItem_count int `json:\"n\"`\n}\n"),
        ("a.py", "import wx\ndef loadItems(): pass\n"),
        ("a.py", "class View(Frame):\n    def onClick(self): pass\n"),
        ("a.py", "@app.route('/')\ndef listItems(): pass\n"),
        ("a.py", "def publishedDate_query(): pass\n"),
        ("a.py", "def _BadType(name): return TypeError(name)\n"),
        ("a.py", "class TLS_MODE: pass\n"),
        ("Api.cs", "class From2_1To2_2 {}"),
        ("a.js", "let unit_price = sum(row.unit_price);"),
        ("a.py", "class Log:\n    def setLevel(self, level): self.inner.setLevel(level)\n"),
        ("a.js", "// Taken from https://example.com/cart\nfunction load_items() {}"),
        ("a.py", "class locked():\n    def __enter__(self): pass\n"),
    ] {
        let found = judged(path, text);
        assert!(matches!(&found[..], [only] if only.ends_with(" note")), "{text}: {found:?}");
    }
}

#[test]
fn names_that_say_nothing_warn_outside_tests() {
    let text = "function doStuff(data1) { let tmp2, foo, asdf; }";
    assert_warns("cart.js", text, "doStuff data1 tmp2 foo asdf");
    assert_eq!(judged("test/cart.js", "let foo, tmp;"), ["foo note"]);
    assert_eq!(judged("cart.rs", "#[cfg(test)]\nmod tests { fn foo() {} }"), ["foo note"]);
}

#[test]
fn short_names_are_weighed_by_kind_and_scope() {
    let fine = "def area(x, y, data):\n    for i in x:\n        sha256 = utf8 = i\n";
    assert_warns("shape.py", fine, "");
    assert_eq!(judged("shape.py", "data = 1\ndef f(): pass\n"), ["data note", "f note"]);
}

#[test]
fn users_set_their_own_conventions() {
    let config = r#"
        [[rules]]
        id = "naming/python-function-case"
        enabled = false

        [[rules]]
        id = "naming/house-function-case"
        message = "Our functions are camelCase"
        files = ["*.py"]
        within = ["function", "method"]
        pattern = '^(?&<not-camel-case>.+)$'
    "#;
    let code = "def loadItems(): pass\ndef add_item(): pass\n";
    let outcome = scan(&[("semre.toml", config), ("cart.py", code)], &[]).exits(1);
    assert_eq!(outcome.places(), ["cart.py:2 naming/house-function-case"]);
}

#[test]
fn users_rules_look_within_comments_and_strings() {
    let rule = |kind| {
        format!(
            "[[rules]]\nid = 'custom/{kind}'\nmessage = 'm'\nwithin = ['{kind}']\npattern = 'LATER'\n"
        )
    };
    let config = rule("comment") + &rule("string");
    let code = "LATER()\n# LATER\nprint('LATER')\n";
    let outcome = scan(&[("semre.toml", &config), ("cart.py", code)], &[]).exits(1);
    assert_eq!(outcome.places(), ["cart.py:2 custom/comment", "cart.py:3 custom/string"]);
    scan(&[("semre.toml", &rule("remark"))], &[]).exits(2).says("no kind `remark`");
}

#[test]
fn names_after_deep_nesting_are_still_judged() {
    let nest = |open: &str, close: &str| open.repeat(20_000) + &close.repeat(20_000);
    let python = format!("rows = {}\ndef loadItems(): pass\n", nest("[\n", "]\n"));
    assert_warns("deep.py", &python, "loadItems>load_items");
    let script = format!("{}function load_items() {{}}", nest("() => {\n", "}\n"));
    assert_warns("deep.js", &script, "load_items>loadItems");
}

#[test]
fn source_too_large_to_parse_is_named_and_the_rest_is_scanned() {
    let huge = "total = total + 1\n".repeat(250_000) + "rowTotal = 1\n";
    let files = [("huge.py", huge.as_str()), ("cart.py", "def loadItems(): pass\n")];
    let outcome = scan(&files, &["--select", "naming"]).exits(1).says("too large to parse");
    assert_eq!(outcome.places(), ["cart.py:1 naming/python-function-case"]);
}

#[test]
fn an_endless_chain_of_type_arguments_is_refused() {
    let chain = "class order_line {}\n".to_owned() + &"List<\n".repeat(20_000);
    scan(&[("Deep.cs", &chain)], &["--select", "naming"]).exits(2).says("nests `<` over 1000 deep");
}

#[test]
fn a_long_run_of_comments_is_parsed() {
    let comments = "    # total = total + price * quantity\n".repeat(600);
    assert_warns("a.py", &format!("def addUp():\n{comments}    pass\n"), "addUp>add_up");
}
