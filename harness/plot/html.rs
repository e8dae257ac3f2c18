//! Self-contained HTML pages. Every method takes plain text and escapes it.

use super::Figure;
use crate::text::escape;

/// A page, built from top to bottom.
pub struct Page(String);

impl Page {
    /// Starts a page under its title.
    pub fn new(title: &str) -> Self {
        let title = escape(title);
        let style = include_str!("html.css");
        Self(format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n"
        ))
    }

    /// Adds markup as it is. The caller escapes the text in it.
    pub fn markup(&mut self, html: &str) -> &mut Self {
        self.0.push_str(html);
        self
    }

    fn element(&mut self, tag: &str, attributes: &str, text: &str) -> &mut Self {
        self.markup(&format!("<{tag}{attributes}>{}</{tag}>\n", escape(text)))
    }

    /// Starts a section.
    pub fn heading(&mut self, text: &str) -> &mut Self {
        self.element("h2", "", text)
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: &str) -> &mut Self {
        self.element("p", "", text)
    }

    /// Adds a paragraph that stands out.
    pub fn warning(&mut self, text: &str) -> &mut Self {
        self.element("p", " class=\"warning\"", text)
    }

    /// Adds text whose spacing matters, such as a case file.
    pub fn preformatted(&mut self, text: &str) -> &mut Self {
        self.element("pre", "", text)
    }

    /// Adds a figure, inline, above its caption.
    pub fn figure(&mut self, figure: &Figure, caption: &str) -> &mut Self {
        self.markup("<figure>\n").markup(&figure.svg());
        self.element("figcaption", "", caption).markup("</figure>\n")
    }

    /// Adds a table.
    pub fn table<Row: IntoIterator<Item: AsRef<str>>>(
        &mut self,
        header: &[&str],
        rows: impl IntoIterator<Item = Row>,
    ) -> &mut Self {
        self.markup("<div class=\"scroll\"><table>\n<tr>");
        for name in header {
            self.element("th", "", name);
        }
        for row in rows {
            self.markup("</tr>\n<tr>");
            for cell in row {
                // An error must not be parted from its value.
                let class = if cell.as_ref().contains(" ± ") { " class=\"number\"" } else { "" };
                self.element("td", class, cell.as_ref());
            }
        }
        self.markup("</tr>\n</table></div>\n")
    }

    /// The finished document.
    pub fn finish(mut self) -> String {
        self.markup("</body>\n</html>\n");
        self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_text_becomes_markup() {
        let text = "<i a='\"'>&";
        let mut page = Page::new(text);
        page.heading(text).paragraph(text).warning(text).preformatted(text);
        page.figure(&Figure::new(text), text).table(&[text], [[text]]);
        let html = page.finish();
        assert!(!html.contains("<i "));
        assert_eq!(html.matches("&lt;i a=&#39;&quot;&#39;&gt;&amp;").count(), 10);
    }
}
