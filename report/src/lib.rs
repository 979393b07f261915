//! Tables, figures and the verdict report, drawn from saved runs.
