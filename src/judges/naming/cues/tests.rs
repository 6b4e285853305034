//! Holds the cues to what the parser finds.

use bstr::ByteSlice;

use super::*;
use crate::judges::naming::conventions::declaration_kinds;

/// Every form of declaration in `rules/languages/`, among code that could mislead. A `~` stands
/// where a line break or a comment may.
const SAMPLES: &[(&str, &str)] = &[
    (
        "a.py",
        "class Cart(Base):\n    size = 1.\n    limit: int = 2\n    def __init__(self, ~a, ~*b, c: int~ = 1, **d~):\n        \
         self.rows = e = 1; f, *g = h\n        (i, [~j, k]~) = l\n        for m, n in o: p = [q for q in r if (~s := 1)]\n        \
         with t as u, v as (w, x): y \\\n  = lambda z, aa=[1], *bb: f'{(cc := 1)}'\n        if dd:\n            pass\n        \
         else: ee = call(ff for ff, gg in hh)\ndef first[T](ii): pass\n",
    ),
    (
        "a.tsx",
        "const re = /[\"'`]\\(/, ~a~ = 1, [~b, ...c~] = d, { e: ~f, g: { h: i = 1 }, ...j } = k;\nlet l\nlet m: { n: 1 }, o\n\
         class ~Cart<T extends { p: 1 }> extends mix(Base)~ { @Input() q = {}\n static async *r~<U>(~s?: T, { t: u }: V~) {} #w; get x() {} }\n\
         function* ~y(z = 1) { for (const aa of bb) try {} catch (cc) { `${dd.map(ee~ => 1)}` } for (ff in gg) {} }\n\
         enum Size { ~Small = 1, Large }\ntype Row = { hh(): void };\ninterface Line { ii?: 1 }\nconst jj = <p>a) {kk.map(ll => 1)}</p>;\n",
    ),
    (
        "a.go",
        "package a\nconst ~a, ~b = '(', 2\nconst (\n c = iota\n d; e\n)\nvar f, g int\ntype ~Cart struct { h, ~i int }\ntype Api interface { j() }\n\
         func (k Cart) ~l(~m ...int) (n int) { o, ~p := 1, 2; var q int; for r := range s {} }\n",
    ),
    (
        "a.rs",
        "struct ~Cart<'a> { pub(crate) ~a~: &'a ::b::C, #[d] e: u8 }\nenum Size { #[f] ~Small, Large { g: u8 } }\nstatic mut ~H~: char = '(';\n\
         type Row = u8;\ntrait Api { const I: u8; fn ~j(#[k] mut l: u8, (m, [n, ref o]): P); }\n\
         fn q() { let ~r; let (s, ~&mut (t, u)) = v; for w in x { y(|z, ~aa: u8, (bb, cc)| 1) } let r#type = 1; }\n",
    ),
    (
        "A.java",
        "class ~Cart<T> { static final int ~a[] = {1}, ~b = ';'; List<Map<T, U>> ~c, d; @E int[] ~f~(final @G(1) T h, int... ~i) {\n\
         for (var j : k) try (Reader l = m()) { n(o~ -> 1, (~p, q) -> r instanceof S t && u); } catch (V | W x) {} } }\n\
         interface Api { int y = 1; }\n@interface Mark { int z(); }\nenum Size { ~SMALL, @a.B LARGE }\nrecord Row(int aa) {}\n",
    ),
    (
        "A.cs",
        "class ~Cart<T>(int a) where T : class {\n#if A == B\n const int ~b = 1, c = 2;\n#endif\n (int, T) ~d; T? e~ { get; } = f; int[,] g => 1; event Action h; bool operator ==(T x, T y) {} [A] void z() {}\n\
         unsafe List<T> ~i<U>(this int* j, [K] out T? ~l) where U : class { (int, int) m() => 1; var n = new[] { o => 1 }; P(out var q, (~r, s) => t is U v ? 1 : 2);\n\
         foreach (var w in x) try {} catch (Y z) {} int aa = 1, @bb; } }\nenum Size { [C] ~Small, Large }\nrecord struct Row(int cc);\ndelegate void Handler(int dd);\n",
    ),
    (
        "a.php",
        "<p>it's</p><?php\nconst ~A = 1, ~B = 2;\nfinal class ~Cart { const int C = 1; public ?int ~$d; function __construct(private $e, ...$f) { static $g; }\n\
         function ~&h() { [$i, ~$j] = $k = 1; foreach ($l as $m => $n) try {} catch (O $p) {} } }\nenum Size { case ~Small; }\nfunction q() {}\n$r = 1;\n",
    ),
    (
        "a.rb",
        "class Cart < Base\n  LIMIT = 1\n  @@a = $b = 2\n  def self.c(~d, ~e: 1, &f) = 1\n  def g=(~h~)\n    @i ||= j.map { |k, (l, m), n: 1| ->(o) { p = /'/ } }\n\
         q, *r = 1\n    for s in t do end\n  rescue => u\n  end\n  def v?; end\nend\nmodule Shop; end\n",
    ),
    (
        "a.kt",
        "const val ~A = 1\nval List<B>.c get() = 1\nclass ~Cart(~val d: Int, ~e: Int) {\n  var f = '('\n  fun <T> ~g(~h: T) {\n    val (i, ~j) = k\n\
         for (l in m) n { o, (p, q) -> 1 }\n    try {} catch (r: S) {}\n  }\n  fun T?.u() {}\n  fun `v w`() {}\n}\nenum class Size { ~SMALL, LARGE }\ntypealias Row = Int\nobject Shop\n",
    ),
];

/// The declarations that the parser finds and the cues would miss, and how many it finds.
fn missed(path: &str, text: &[u8]) -> (Vec<String>, usize) {
    let context = Context::at(path, text, None);
    let outline = context.outline().unwrap().unwrap();
    let mut missed = Vec::new();
    for kind in declaration_kinds() {
        let cues = find(&context, &[kind], None, |_| true, |_, _, _| true).unwrap();
        for declaration in outline.declarations.iter().filter(|it| it.kind == kind) {
            let name = &declaration.name;
            // No judge warns of a name in backticks.
            if text[name.start] != b'`' && !cues.iter().any(|cue| cue.contains(&name.start)) {
                missed.push(format!("{} {}", kind.word(), text[name.clone()].as_bstr()));
            }
        }
    }
    (missed, outline.declarations.len())
}

#[test]
fn every_declaration_may_be_a_cue_however_it_is_laid_out() {
    for (path, sample) in SAMPLES {
        let comment = if path.ends_with(".py") || path.ends_with(".rb") {
            " # it's a.\n"
        } else {
            " /* it's */ // a.\n"
        };
        for gap in ["", "\n", comment] {
            let (missed, declared) = missed(path, sample.replace('~', gap).as_bytes());
            assert!(declared >= 15, "{path} has only {declared} declarations");
            assert_eq!(missed, [""; 0], "{path} with {gap:?}");
        }
    }
}

#[test]
fn a_name_that_is_only_used_is_no_cue() {
    for (path, text) in [
        ("a.py", "# Used = 1\nrows: Used = load(a.Used, Used, Used=1)\n"),
        ("a.ts", "const rows = { Used: a.Used, Used }; new Used('Used = 1');"),
        ("a.go", "package a\nvar rows = b.Used{Used: 1} // Used int\n"),
        ("a.rs", "fn load(a: Used) -> (Used, u8) { let Used(b) = Used::new(Used); }"),
        ("A.java", "class A extends Used { Used a = (Used) new Used(); public Used() {} }"),
        (
            "A.cs",
            "class A { void B(Used c) { Used = d > Used ? Used : new() { E = 1, Used = 2 }; } }",
        ),
    ] {
        let (context, kinds) = (Context::at(path, text.as_bytes(), None), declaration_kinds());
        let kinds = Vec::from_iter(
            kinds.filter(|it| !matches!(it, NodeKind::Property | NodeKind::Variant)),
        );
        let cues = find(&context, &kinds, None, |word| word.is("Used"), |_, _, _| true);
        assert_eq!(cues, Some(Vec::new()), "{path}");
    }
}
