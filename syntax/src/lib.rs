//! Reads Scheme text into a lossless tree.
