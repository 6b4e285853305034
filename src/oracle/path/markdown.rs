//! Where a span lies in a page of Markdown.

use bstr::ByteSlice;

use super::place::{DOCUMENT_REACH, Place};
use super::words;

impl Place<'_> {
    /// Whether the span is in a fenced or an indented block, inline code or a comment of Markdown.
    pub(super) fn is_in_markdown_code(&self) -> bool {
        let earlier = self.earlier(DOCUMENT_REACH);
        // Where the start is out of reach, a fence counts from the first that surely opens a block.
        let mut in_step = earlier.len() == self.span.start;
        let mut open: Option<&[u8]> = None;
        for line in earlier.lines().map(|line| line.trim_start_with(|c| " \t>".contains(c))) {
            let Some(mark @ (b'`' | b'~')) = line.first() else { continue };
            let (fence, info) = line.split_at(line.iter().take_while(|c| *c == mark).count());
            if fence.len() < 3 || info.contains(&b'`') {
                continue;
            }
            let labelled = !info.trim_ascii().is_empty();
            in_step |= labelled;
            open = match open {
                None => in_step.then_some(fence),
                Some(opener) => (labelled || !fence.starts_with(opener)).then_some(opener),
            };
        }
        let before = self.before();
        let indented = before.starts_with("    ") || before.starts_with('\t');
        open.is_some()
            || before.matches('`').count() % 2 == 1
            || earlier.rfind("<!--") > earlier.rfind("-->")
            || indented && !before.contains(['<', ' ']) && !before.contains(" [")
    }

    /// Whether the span is in a tag such as `<script>`, which a forge does not show.
    pub(super) fn is_in_tag_for_sites(&self) -> bool {
        let before = self.before();
        let tag = before.rsplit_once('<').and_then(|(_, tag)| tag.split_once(' '));
        before.ends_with("=\"") && tag.is_some_and(|(tag, _)| !words::has("shown-tags", tag))
    }

    /// Whether the span is all of a Markdown link's target, but for an anchor or a query.
    pub(super) fn is_link(&self) -> bool {
        let lead = self.earlier(8).trim_end_with(|c| " <".contains(c));
        let marked = [&b"]("[..], b"]:", b"href=\"", b"src=\""].iter().any(|m| lead.ends_with(m));
        if !marked || !self.document.is_of("markdown-extensions") {
            return false;
        }
        let (before, after) = (self.before(), self.after());
        let definition = before.trim_start().starts_with('[')
            && !before.contains("[^")
            && !before.starts_with("    ")
            && !before.ends_with(':');
        let ends = after.trim_start().chars().next().is_none_or(|next| ")>#?\"'(".contains(next));
        ends && (definition || !lead.ends_with(b"]:"))
    }
}
