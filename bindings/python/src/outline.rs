//! A tree for a person to read: as indented text, and for a notebook as HTML that folds.

use secateur::Node;
use secateur::unstable::messages::Harmless;
use secateur::unstable::nodes::is_in_main_file;

/// How many nodes are shown, how deep, and how many characters of each.
const MOST_NODES: usize = 2000;
const MOST_DEPTH: usize = 100;
const MOST_CHARACTERS: usize = 60;
/// How many levels a notebook shows unfolded.
const OPEN_DEPTH: usize = 3;

fn excerpt(node: Node<'_>) -> String {
    let text = if node.is_token() { node.text() } else { node.written().map(|own| own.text).unwrap_or_default() };
    let words = Vec::from_iter(text.split_whitespace().take(MOST_CHARACTERS)).join(" ");
    let cut = words.char_indices().nth(MOST_CHARACTERS).map(|own| format!("{}...", &words[..own.0]));
    Harmless(&cut.unwrap_or(words)).to_string()
}

/// A node's kind, place and first words.
pub(crate) fn line(node: Node<'_>) -> String {
    let place = node.location().map(|own| format!(" at {own}")).unwrap_or_default();
    format!("{}{place}: {}", node.kind(), excerpt(node))
}

fn heading(node: Node<'_>) -> String {
    let label = node.label().map(|own| format!("{own}: ")).unwrap_or_default();
    if node.is_token() { format!("{label}{}", excerpt(node)) } else { format!("{label}{}", node.kind()) }
}

/// The nodes to show, each with its depth, and whether more are left out. A node of the main file shows no header.
fn shown(top: Node<'_>) -> (Vec<(Node<'_>, usize)>, bool) {
    let (mut all, mut work, mut is_cut, is_own) = (Vec::new(), vec![(top, 0)], false, is_in_main_file(top));
    while let Some((node, depth)) = work.pop() {
        if all.len() == MOST_NODES {
            return (all, true);
        }
        all.push((node, depth));
        is_cut |= depth == MOST_DEPTH && !node.is_token();
        let children =
            node.children().rev().filter(|&own| depth < MOST_DEPTH && (!is_own || depth > 1 || is_in_main_file(own)));
        work.extend(children.map(|own| (own, depth + 1)));
    }
    (all, is_cut)
}

pub(crate) fn text(top: Node<'_>) -> String {
    let (all, is_cut) = shown(top);
    let lines = all.into_iter().map(|(node, depth)| format!("{}{}", "  ".repeat(depth), heading(node)));
    Vec::from_iter(lines.chain(is_cut.then(|| "...".to_owned()))).join("\n")
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('$', "&#36;")
}

pub(crate) fn html(top: Node<'_>) -> String {
    let ((all, is_cut), mut open) = (shown(top), 0);
    let mut out = String::from(r#"<div class="tex2jax_ignore mathjax_ignore" style="font-family:monospace">"#);
    for (node, depth) in all {
        out += &"</details>".repeat(open - depth);
        open = depth + usize::from(!node.is_token());
        out += &match node.is_token() {
            true => format!(r#"<div style="margin-left:2.3em">{}</div>"#, escaped(&heading(node))),
            false => format!(
                r#"<details style="margin-left:1.2em"{}><summary><b>{}</b> <span style="opacity:0.6">{}</span></summary>"#,
                if depth < OPEN_DEPTH { " open" } else { "" },
                escaped(&heading(node)),
                escaped(&excerpt(node))
            ),
        };
    }
    out + &"</details>".repeat(open) + if is_cut { "...</div>" } else { "</div>" }
}
