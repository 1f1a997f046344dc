//! Files that earlier versions stored.
