//! Questions about a graph, as pure functions of the graph and its patches.
