//! A `[[plot]]` section with all its keys. [`PlotSpec`] is public with public fields, so later keys are kept beside it.

use std::collections::BTreeMap;
use std::ops::Deref;

use serde::{Deserialize, Serialize};

use super::{Literal, OneOrMany, Placement, PlotSpec, Scale, Source};

#[derive(Debug, Clone, Deserialize)]
#[serde(from = "Section")]
pub(crate) struct Plot {
    pub spec: PlotSpec,
    pub size: Option<Size>,
}

/// The width that a figure has in a paper of two columns.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Size {
    /// 3.25 in.
    Column,
    /// 6.75 in.
    Page,
}

impl Size {
    pub fn points(self) -> f64 {
        match self {
            Self::Column => 234.0,
            Self::Page => 486.0,
        }
    }
}

/// The keys as they are written. They are spelt out because serde cannot refuse unknown keys beside a flattened struct.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [[plot]] section")]
struct Section {
    name: String,
    #[serde(default)]
    title: String,
    #[serde(default)]
    caption: String,
    #[serde(default)]
    source: Source,
    x: String,
    y: OneOrMany<String>,
    #[serde(default)]
    x_scale: Scale,
    #[serde(default)]
    y_scale: Scale,
    x_label: Option<String>,
    y_label: Option<String>,
    #[serde(default, rename = "where")]
    filter: BTreeMap<String, OneOrMany<Literal>>,
    lines: Option<String>,
    guide_slope: Option<f64>,
    part_of: Option<Placement>,
    size: Option<Size>,
}

impl From<Section> for Plot {
    fn from(section: Section) -> Self {
        let spec = PlotSpec {
            name: section.name,
            title: section.title,
            caption: section.caption,
            source: section.source,
            x: section.x,
            y: section.y,
            x_scale: section.x_scale,
            y_scale: section.y_scale,
            x_label: section.x_label,
            y_label: section.y_label,
            filter: section.filter,
            lines: section.lines,
            guide_slope: section.guide_slope,
            part_of: section.part_of,
        };
        Self { spec, size: section.size }
    }
}

impl From<Plot> for PlotSpec {
    fn from(plot: Plot) -> Self {
        plot.spec
    }
}

impl Deref for Plot {
    type Target = PlotSpec;

    fn deref(&self) -> &PlotSpec {
        &self.spec
    }
}
