//! A lesson's narration as paragraphs.

use super::markup::escape;

const MAX_TITLE_CHARS: usize = 80;

/// Whether a paragraph reads as a title: one short line that does not end as a sentence does.
pub fn is_title(paragraph: &str) -> bool {
    !is_verbatim(paragraph)
        && !paragraph.contains('\n')
        && !paragraph.ends_with(['.', ':', ',', ';'])
        && paragraph.chars().count() <= MAX_TITLE_CHARS
}

fn is_verbatim(line: &str) -> bool {
    line.starts_with(' ')
}

pub fn paragraphs(paragraphs: &[String]) -> String {
    let mut html = String::new();
    for paragraph in paragraphs {
        let lines: Vec<&str> = paragraph.lines().collect();
        for run in lines.chunk_by(|one, next| is_verbatim(one) == is_verbatim(next)) {
            let text = run.join("\n");
            html += &if is_verbatim(&text) {
                format!("<pre class=\"verbatim\">\n{}</pre>\n", escape(&text))
            } else {
                format!("<p>{}</p>\n", prose(&text))
            };
        }
    }
    html
}

/// Words, with what stands between backquotes as code.
pub(super) fn prose(mut text: &str) -> String {
    let mut html = String::new();
    while let Some((before, rest)) = text.split_once('`')
        && let Some((code, after)) = rest.split_once('`')
    {
        html += &format!("{}<code>{}</code>", escape(before), escape(code));
        text = after;
    }
    html + &escape(text)
}
