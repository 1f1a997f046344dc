//! Studies on a cluster.
