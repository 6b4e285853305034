//! One pass over a syntax tree that gathers its declarations, scopes, comments and strings.
//! It keeps its own stack, so nesting of any depth is safe.

use rustc_hash::FxHashSet;

use super::language::{Language, NodeRole, Syntax};
use super::outline::{Declaration, NodeKind, Outline, Scope, ScopeKind};
use super::parse::syntax_tree;
use super::selector::Link;

/// What a node hands down to its children.
#[derive(Clone, Copy, Default)]
struct Frame {
    /// Where the node starts, with the attributes before it.
    start: usize,
    /// Where the attributes that await the next child start.
    attached: Option<usize>,
    /// The scope that the node is in.
    outer: Option<usize>,
    /// The scope that its children are in.
    inner: Option<usize>,
    /// The kind of name that it binds, and the depth of the declaration that does so.
    binds: Option<(NodeKind, usize)>,
}

impl Frame {
    /// The scope of a child that is a name. A function's own name lies outside the scope that it
    /// opens; its parameters lie inside.
    fn scope_of(&self, kind: NodeKind) -> Option<usize> {
        let is_own = matches!(kind, NodeKind::Type | NodeKind::Function | NodeKind::Method);
        if is_own { self.outer } else { self.inner }
    }
}

struct OutlineWalk<'a> {
    language: &'a Syntax,
    text: &'a [u8],
    /// From the root to the current node, and a frame for each.
    chain: Vec<Link<'a>>,
    frames: Vec<Frame>,
    assigned: FxHashSet<(Option<usize>, &'a [u8])>,
    outline: Outline,
}

impl Outline {
    /// Parses `text`, or says why that was given up.
    pub(crate) fn parse(language: Language, text: &[u8]) -> Result<Self, String> {
        Ok(walk(language.syntax(), &syntax_tree(&language.syntax().grammar, text)?, text))
    }
}

fn walk(language: &Syntax, tree: &tree_sitter::Tree, text: &[u8]) -> Outline {
    let mut walk = OutlineWalk {
        language,
        text,
        chain: Vec::new(),
        frames: Vec::new(),
        assigned: FxHashSet::default(),
        outline: Outline::default(),
    };
    walk.outline.has_errors = tree.root_node().has_error();
    let mut cursor = tree.walk();
    loop {
        let node = cursor.node();
        let (kind, is_named) = (node.kind_id(), node.is_named());
        if is_named || language.roles(kind, None).next().is_some() {
            walk.enter(Link { node, kind, field: cursor.field_id().map(u16::from) }, is_named);
            if cursor.goto_first_child() {
                continue;
            }
            walk.leave();
        }
        while !cursor.goto_next_sibling() {
            if !cursor.goto_parent() {
                return walk.outline;
            }
            walk.leave();
        }
    }
}

impl<'a> OutlineWalk<'a> {
    fn enter(&mut self, link: Link<'a>, is_named: bool) {
        let parent = self.frames.last().copied().unwrap_or_default();
        let start = parent.attached.unwrap_or(link.node.start_byte());
        let mut frame =
            Frame { start, outer: parent.inner, inner: parent.inner, ..Frame::default() };
        let (mut is_name, mut attached) = (false, None);
        let parent_kind = self.chain.last().filter(|_| is_named).map(|parent| parent.kind);
        self.chain.push(link);
        for (role, selector) in self.language.roles(link.kind, parent_kind) {
            if !selector.matches(&self.chain, self.text) {
                continue;
            }
            let span = link.node.byte_range();
            match *role {
                NodeRole::Name => is_name = true,
                NodeRole::Attached => attached = Some(start),
                NodeRole::Through => frame.binds = frame.binds.or(parent.binds),
                NodeRole::Interpolation => self.outline.interpolations.push(span),
                NodeRole::Tells(sign) => self.outline.signs.push((span, sign)),
                NodeRole::Borrowed => _ = self.is_first_assignment(frame.outer),
                NodeRole::Opens(kind) => frame.inner = Some(self.open(kind, &frame, link.node)),
                NodeRole::Is(kind, _) if !kind.is_declaration() => {
                    attached = parent.attached.filter(|_| kind == NodeKind::Comment);
                    self.outline.texts.push((span, kind));
                }
                NodeRole::Is(kind, wanted) => {
                    let scope = parent.scope_of(kind);
                    let within = scope.map_or(ScopeKind::Module, |at| self.outline.scopes[at].kind);
                    if frame.binds.is_none() && wanted.is_none_or(|wanted| wanted == within) {
                        frame.binds = Some((kind, self.chain.len() - selector.steps()));
                    }
                }
            }
        }
        if let Some(parent) = self.frames.last_mut() {
            parent.attached = attached;
        }
        self.frames.push(frame);
        if let Some((kind, depth)) = frame.binds.filter(|_| is_name) {
            self.declare(kind, link.node, depth, parent.scope_of(kind));
        }
    }

    fn leave(&mut self) {
        self.chain.pop();
        self.frames.pop();
    }

    fn open(&mut self, kind: ScopeKind, frame: &Frame, node: tree_sitter::Node<'_>) -> usize {
        // Kotlin's grammar gives the body no field, but it is the last child.
        let last = node.child(node.child_count().saturating_sub(1) as _);
        let body =
            node.child_by_field_name("body").or(last.filter(|it| it.kind().ends_with("_body")));
        self.outline.scopes.push(Scope {
            kind,
            name: node.child_by_field_name("name").map(|name| name.byte_range()),
            end: node.end_byte(),
            head: frame.start..body.map_or(node.end_byte(), |body| body.start_byte()),
            lines: node.end_position().row - node.start_position().row + 1,
            parent: frame.outer,
        });
        self.outline.scopes.len() - 1
    }

    /// Notes the current node as a variable of `scope`, and says whether it is new there.
    fn is_first_assignment(&mut self, scope: Option<usize>) -> bool {
        let scope = scope.filter(|at| self.outline.scopes[*at].kind != ScopeKind::Module);
        let name = self.chain.last().and_then(|link| self.text.get(link.node.byte_range()));
        self.assigned.insert((scope, name.unwrap_or_default()))
    }

    fn declare(
        &mut self,
        kind: NodeKind,
        name: tree_sitter::Node<'_>,
        depth: usize,
        scope: Option<usize>,
    ) {
        let is_assigned = self.language.declares_by_assigning
            && matches!(
                kind,
                NodeKind::Parameter | NodeKind::Variable | NodeKind::Global | NodeKind::Field
            );
        if is_assigned && !self.is_first_assignment(scope) {
            return;
        }
        let whole = self.chain[depth].node;
        // An error later in its statement often shows that the parser took something else for a declaration.
        let is_in_error =
            depth.checked_sub(1).map(|above| self.chain[above].node).is_some_and(|parent| {
                parent.is_error()
                    || parent.has_error() && depth > 1 && parent.start_byte() == whole.start_byte()
            });
        let binder = self.chain.iter().rev().nth(1).map(|link| link.node);
        let value = ["value", "right"].iter().find_map(|field| binder?.child_by_field_name(field));
        self.outline.declarations.push(Declaration {
            kind,
            value: value.filter(|value| *value != name).map(|value| value.byte_range()),
            name: name.byte_range(),
            whole: self.frames[depth].start..whole.end_byte(),
            scope,
            misparsed: is_in_error || whole.has_error(),
        });
    }
}
