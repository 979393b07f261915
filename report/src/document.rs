//! The content of a page, apart from its format, so that HTML, Markdown and LaTeX always say the same.

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior, Value, context};
use serde::Serialize;

use crate::spec::Size;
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
    /// Links, as a list.
    Contents {
        links: Vec<Link>,
    },
    Figure(Picture),
    /// The first screen: plain sentences, and a figure beside them.
    Findings {
        findings: Vec<String>,
        blocks: Vec<Block>,
    },
    Folded {
        summary: String,
        blocks: Vec<Block>,
    },
}

/// A figure whose files have been written.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Picture {
    pub title: String,
    pub caption: String,
    /// A link from the report's folder to its files, without their extension.
    pub path: String,
    /// Its stem, after that of its experiment.
    pub name: String,
    pub size: Size,
    pub svg: String,
    #[serde(skip)]
    pub pdf: Vec<u8>,
}

/// A link from the report's folder. One to a page leads to that page in the reader's format.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Link {
    text: String,
    html: String,
    md: String,
}

#[derive(Debug, Clone, Default, Serialize)]
pub(crate) struct Table {
    pub header: Vec<String>,
    /// How many of the first columns hold words, and so are set flush left.
    pub labels: usize,
    /// Whether those columns hold sentences, which may wrap.
    pub prose: bool,
    /// Whether LaTeX prints the first label once for all the rows that share it.
    pub grouped: bool,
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
        let link = |file: S| Link::to_file(file.as_ref(), relative_link(dir, file.as_ref()));
        Self::Links { links: files.into_iter().map(link).collect() }
    }

    /// The figures that it is or holds.
    pub fn pictures(&self) -> Vec<&Picture> {
        match self {
            Self::Figure(picture) => vec![picture],
            Self::Folded { blocks, .. } | Self::Findings { blocks, .. } => {
                blocks.iter().flat_map(Self::pictures).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl Link {
    fn new(text: impl Into<String>, target: impl Fn(Format) -> String) -> Self {
        Self { text: text.into(), html: target(Format::Html), md: target(Format::Markdown) }
    }

    pub fn to_file(text: &str, target: String) -> Self {
        Self::new(text, |_| target.clone())
    }

    pub fn to_front(text: &str) -> Self {
        Self::new(text, |format| format.index().into())
    }

    /// To a page beside the front page.
    pub fn to_page(text: &str, stem: &str) -> Self {
        Self::new(text, |format| format!("{stem}.{}", format.extension()))
    }

    /// To the page in an experiment's folder.
    pub fn to_folder(text: String, folder: &str) -> Self {
        Self::new(text, |format| relative_link(Some(folder), format.index()))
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
}

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Html => "html",
            Self::Markdown => "md",
        }
    }

    /// The name of the page that stands for its folder.
    pub fn index(self) -> &'static str {
        match self {
            Self::Html => "index.html",
            Self::Markdown => "README.md",
        }
    }
}

/// Where a page lies. The front page holds its pictures, so that it can be sent as one file; the others link to theirs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    Front,
    Beside,
    /// In an experiment's folder.
    Below,
}

pub(crate) fn render(format: Format, place: Place, title: &str, blocks: &[Block]) -> Result<String, Error> {
    // The name's extension turns HTML escaping on.
    let (name, source) = match format {
        Format::Html => ("page.html", include_str!("../templates/page.html")),
        Format::Markdown => ("page.md", include_str!("../templates/page.md.jinja")),
    };
    let (style, root) = (include_str!("../templates/page.css"), if place == Place::Below { "../" } else { "" });
    fill(name, source, context! { title, style, root, is_front => place == Place::Front, blocks => Serde(blocks) })
}

/// Fills in a template, which may also use `signature`.
pub(crate) fn fill(name: &str, source: &str, values: Value) -> Result<String, Error> {
    let mut environment = Environment::new();
    let syntax = SyntaxConfig::builder().trim_blocks(true).lstrip_blocks(true).keep_trailing_newline(true).build()?;
    environment.set_syntax(syntax);
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.add_filter("md", escape::markdown);
    environment.add_global("signature", SIGNATURE);
    Ok(environment.render_named_str(name, source, values)?)
}
