//! Puts things that need each other in order, and finds those that need themselves.

/// Every index comes after those in its `needs`. Where an index needs one that is still waiting
/// for it, `on_circle` gets the two. The walk has its own stack, since a chain may be long.
pub fn in_order_of_need(
    mut needs: Vec<Vec<usize>>,
    mut on_circle: impl FnMut(usize, usize),
) -> Vec<usize> {
    let mut entered = vec![false; needs.len()];
    let mut done = vec![false; needs.len()];
    let mut order = Vec::new();
    for root in 0..needs.len() {
        let mut path = if entered[root] { vec![] } else { vec![root] };
        while let Some(&index) = path.last() {
            entered[index] = true;
            match needs[index].pop() {
                Some(needed) if !entered[needed] => path.push(needed),
                Some(needed) if !done[needed] => on_circle(index, needed),
                Some(_) => {}
                None => {
                    done[index] = true;
                    order.push(index);
                    path.pop();
                }
            }
        }
    }
    order
}
