//! The content of a page, apart from its format, so that HTML, Markdown and LaTeX always say the same.

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior, context};
use serde::Serialize;

use crate::{Error, escape};

/// One piece of a page. All text is plain: each format escapes it.
#[derive(Debug, Clone, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(crate) enum Block {
    Section {
        text: String,
    },
    Heading {
        text: String,
    },
    Text {
        text: String,
    },
    Notice {
        text: String,
    },
    Links {
        links: Vec<Link>,
    },
    Table(Table),
    /// `path` is a relative link without its extension, and `svg` the picture itself.
    Figure {
        title: String,
        caption: String,
        path: String,
        svg: String,
        width: u32,
    },
    Folded {
        summary: String,
        blocks: Vec<Block>,
    },
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Link {
    pub text: String,
    pub target: String,
}

#[derive(Debug, Clone, Default, Serialize)]
pub(crate) struct Table {
    pub header: Vec<String>,
    /// How many of the first columns hold words, and so are set flush left.
    pub labels: usize,
    /// Whether those columns hold sentences, which may wrap.
    pub prose: bool,
    pub rows: Vec<Vec<Cell>>,
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Default, Serialize)]
pub(crate) struct Cell {
    pub text: String,
    /// Further lines, in small type.
    pub details: Vec<String>,
    pub bold: bool,
    pub tone: Option<Tone>,
}

/// A colour for a cell. It only repeats what the text says.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Tone {
    Good,
    Mixed,
    Bad,
    Muted,
}

impl Block {
    pub fn section(text: impl Into<String>) -> Self {
        Self::Section { text: text.into() }
    }

    pub fn heading(text: impl Into<String>) -> Self {
        Self::Heading { text: text.into() }
    }

    pub fn text(text: impl Into<String>) -> Self {
        Self::Text { text: text.into() }
    }

    pub fn notice(text: impl Into<String>) -> Self {
        Self::Notice { text: text.into() }
    }

    pub fn folded(summary: impl Into<String>, blocks: Vec<Self>) -> Self {
        Self::Folded { summary: summary.into(), blocks }
    }

    /// Links to `files` in the folder `dir` of the report, or beside the page if there is none.
    pub fn links<S: AsRef<str>>(dir: Option<&str>, files: impl IntoIterator<Item = S>) -> Self {
        let link = |file: S| Link { text: file.as_ref().into(), target: relative_link(dir, file.as_ref()) };
        Self::Links { links: files.into_iter().map(link).collect() }
    }
}

pub(crate) fn relative_link(dir: Option<&str>, file: &str) -> String {
    dir.into_iter().chain([file]).map(escape::url).collect::<Vec<_>>().join("/")
}

impl Table {
    pub fn new<S: Into<String>>(header: impl IntoIterator<Item = S>, labels: usize) -> Self {
        Self { header: header.into_iter().map(Into::into).collect(), labels, ..Self::default() }
    }

    /// A table whose every column holds words.
    pub fn of_prose<const N: usize>(header: [&str; N]) -> Self {
        Self { prose: true, ..Self::new(header, N) }
    }
}

impl Cell {
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    pub fn toned(text: impl Into<String>, tone: Tone) -> Self {
        Self { tone: Some(tone), ..Self::new(text) }
    }

    pub fn detail(mut self, line: impl Into<String>) -> Self {
        self.details.push(line.into());
        self
    }
}

/// In the first lines of every page, so that a file of the user's is never mistaken for ours.
pub(crate) const SIGNATURE: &str = "Written by acadmm report";

#[derive(Debug, Clone, Copy)]
pub(crate) enum Format {
    Html,
    Markdown,
    /// The tables alone, for `\input`.
    Latex,
}

pub(crate) fn render(format: Format, title: &str, blocks: &[Block]) -> Result<String, Error> {
    let mut environment = Environment::new();
    let syntax = SyntaxConfig::builder().trim_blocks(true).lstrip_blocks(true).keep_trailing_newline(true).build()?;
    environment.set_syntax(syntax);
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.add_filter("md", escape::markdown);
    environment.add_filter("tex", escape::latex);
    // The name's extension turns HTML escaping on.
    let (name, source) = match format {
        Format::Html => ("page.html", include_str!("../templates/page.html")),
        Format::Markdown => ("page.md", include_str!("../templates/page.md.jinja")),
        Format::Latex => ("tables.tex", include_str!("../templates/tables.tex.jinja")),
    };
    let style = include_str!("../templates/page.css");
    let page = context! { title, style, signature => SIGNATURE, blocks => Serde(blocks) };
    Ok(environment.render_named_str(name, source, page)?)
}
