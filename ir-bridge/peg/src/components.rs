//! Strongly connected components, by Tarjan's algorithm on an explicit stack.

/// The strongly connected components that hold a cycle, in a graph with vertices `0..count`.
pub fn strongly_connected<I: Iterator<Item = usize>>(
    count: usize,
    succs: impl Fn(usize) -> I,
) -> Vec<Vec<usize>> {
    const UNSEEN: usize = 0;
    const DONE: usize = usize::MAX;
    // A vertex that is still open has its height on `open`, from 1, or the least that it reaches.
    let mut low = vec![UNSEEN; count];
    let (mut open, mut frames, mut cycles) = (Vec::new(), Vec::new(), Vec::new());
    for root in 0..count {
        let mut enter = (low[root] == UNSEEN).then_some(root);
        loop {
            if let Some(vertex) = enter.take() {
                open.push(vertex);
                low[vertex] = open.len();
                frames.push((vertex, open.len(), succs(vertex), false));
            }
            let Some((vertex, height, rest, to_itself)) = frames.last_mut() else { break };
            let (vertex, height) = (*vertex, *height);
            match rest.next() {
                Some(succ) if low[succ] == UNSEEN => enter = Some(succ),
                Some(succ) => {
                    *to_itself |= succ == vertex;
                    low[vertex] = low[vertex].min(low[succ]);
                }
                None => {
                    if low[vertex] == height {
                        open[height - 1..].iter().for_each(|&member| low[member] = DONE);
                        if *to_itself || open.len() > height {
                            cycles.push(open[height - 1..].to_vec());
                        }
                        open.truncate(height - 1);
                    }
                    frames.pop();
                    if let Some(&(parent, ..)) = frames.last() {
                        low[parent] = low[parent].min(low[vertex]);
                    }
                }
            }
        }
    }
    cycles
}
