//! Tests through the public interface, on files that the tests write.

mod catalogue;
mod csv;
mod damaged;
mod encoding;
mod generated;
mod images;
mod libsvm;
mod sdp;
mod support;
mod text;
