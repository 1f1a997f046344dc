//! Where the time goes: a measure's transit time, split by block into waiting and service.

use maud::{Markup, html};

use crate::report::tables::title;
use crate::report::units::Unit;
use crate::results::measure::Spent;
use crate::results::{Measure, Results};

const MOST_ROWS: usize = 15;

pub fn spent(results: &Results, name: &str, measure: &Measure) -> Markup {
    let sum = |spent: &Spent| spent.waiting + spent.service;
    let parts = measure.spent.iter().filter(|(_, spent)| sum(spent) > 0.0);
    let mut rows: Vec<_> = parts.map(|(block, &spent)| (title(results, block), spent)).collect();
    rows.sort_by(|(_, a), (_, b)| sum(b).total_cmp(&sum(a)));
    let Some((slowest, there)) = rows.first().cloned() else { return html! {} };
    let total: f64 = rows.iter().map(|(_, spent)| sum(spent)).sum();
    if rows.len() > MOST_ROWS {
        let rest = rows.split_off(MOST_ROWS - 1);
        let waiting = rest.iter().map(|(_, spent)| spent.waiting).sum();
        let service = rest.iter().map(|(_, spent)| spent.service).sum();
        rows.push((format!("({} others)", rest.len()), Spent { waiting, service }));
    }
    let longest = rows.iter().map(|(_, spent)| sum(spent)).fold(0.0, f64::max);
    let width = |time: f64| format!("width:{:.1}%", 100.0 * time / longest);
    let (what, most) = match there {
        Spent { waiting, service } if waiting > service => ("waiting at", waiting),
        Spent { service, .. } => ("service at", service),
    };
    html! {
        h3 { "To " (title(results, name)) }
        p {
            (Unit::Percent.show(most / total)) " of the " (Unit::Time.show(total)) " is " (what) " " (slowest) "."
        }
        div.scroll {
            table.spent {
                thead { tr {
                    th { "Block" } th.n { "Waiting" } th.n { "Service" } th.n { "Share" }
                    th.bars { span.key { span.sample.waiting {} "waiting" } " " span.key { span.sample.service {} "service" } }
                } }
                tbody {
                    @for (block, spent) in &rows {
                        tr {
                            td { (block) }
                            td.n { (Unit::Time.show(spent.waiting)) }
                            td.n { (Unit::Time.show(spent.service)) }
                            td.n { (Unit::Percent.show(sum(spent) / total)) }
                            td.bars { div { span.waiting style=(width(spent.waiting)) {} span.service style=(width(spent.service)) {} } }
                        }
                    }
                }
            }
        }
        p.aside {
            "In a long run, the split is estimated from a sample of the messages."
            @if measure.looks.last().is_some_and(|look| look.discarded > 0) {
                " It takes in the early ones that the answer leaves out."
            }
        }
    }
}
