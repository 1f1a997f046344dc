//! Reads a solved network into a [`Solution`], with only the figures that are exact.

use indexmap::IndexMap;

use super::doubts::Doubt;
use super::network::Network;
use super::station::{Order, Station};
use crate::model::{Mechanism, Role};
use crate::results::solution::{ExactBlock, ExactQueue, ExactSystem, Mean, Solution};

/// What passes a block in a second.
#[derive(Clone, Copy, Default)]
struct Traffic {
    arriving: f64,
    lost: f64,
    delivered: f64,
    /// The mean number of messages within.
    within: f64,
}

impl Network<'_> {
    pub fn write(&mut self, solution: &mut Solution) {
        let model = self.model;
        solution.measures = self.measures();
        let traffic = self.traffic();
        let is_sure = |block: usize| self.doubts.knows_rates_at(block);
        let sum = |of: fn(&Traffic) -> f64| traffic.iter().map(of).sum::<f64>();
        let is_whole =
            traffic.iter().enumerate().all(|(block, own)| own.arriving == 0.0 || is_sure(block))
                && self.stations.iter().all(|station| self.keeps_count(station));
        let created = Some(sum(|own| own.delivered + own.lost)).filter(|&it| is_whole && it > 0.0);
        solution.system = created.map(|created| ExactSystem {
            throughput: (!self.is_timeless).then(|| sum(|own| own.delivered)),
            delivered_fraction: sum(|own| own.delivered) / created,
            loss_fraction: sum(|own| own.lost) / created,
        });
        let mut blocks = IndexMap::new();
        for (index, own) in traffic.iter().enumerate() {
            if own.arriving > 0.0 && model.blocks[index].role == Role::Plain && is_sure(index) {
                let departing = own.arriving - own.lost;
                let figures = ExactBlock {
                    visits: created.map(|created| own.arriving / created),
                    throughput: (!self.is_timeless).then_some(departing),
                    loss_fraction: Some(own.lost / own.arriving),
                    transit: Mean::if_known(own.within / departing),
                    ..ExactBlock::default()
                };
                blocks.insert(index, figures);
            }
        }
        for station in &self.stations {
            let doubt = self.doubts.at(station.block);
            if !self.keeps_count(station) {
                blocks.swap_remove(&station.block);
            }
            if doubt < Some(Doubt::Unknown) {
                self.write_station(station, blocks.entry(station.block).or_default());
            }
        }
        blocks.sort_keys();
        let named = |(index, figures): (usize, _)| (model.blocks[index].name.clone(), figures);
        solution.blocks = blocks.into_iter().map(named).collect();
        solution.blocks.retain(|_, figures| *figures != ExactBlock::default());
        solution.bottleneck = self.bottleneck().map(|block| model.blocks[block].name.clone());
        for block in (0..traffic.len()).filter(|&block| traffic[block].arriving > 0.0) {
            if !self.doubts.knows_rates_at(block) {
                self.doubts.blame_for(block);
            }
        }
    }

    /// Whether it is known how much of what comes to a station goes on.
    fn keeps_count(&self, station: &Station) -> bool {
        self.methods.contains_key(&station.block)
            || (!station.may_turn_away && station.capacity.is_some())
    }

    fn traffic(&self) -> Vec<Traffic> {
        let mut traffic = vec![Traffic::default(); self.model.blocks.len()];
        for ((visit, &flow), time) in self.routes.visits.iter().zip(&self.flows).zip(self.times()) {
            let own = &mut traffic[visit.block];
            let block = &self.model.blocks[visit.block];
            let is_console = block.mechanism() == Mechanism::Console;
            if flow == 0.0 || visit.is_cut || (visit.is_birth && is_console) {
                continue;
            }
            own.arriving += flow;
            own.lost += flow * visit.chance_of_loss(&self.full);
            own.delivered += if visit.is_last() { flow } else { 0.0 };
            let time = if is_console { f64::NAN } else { time };
            own.within += flow * (1.0 - self.full[visit.block]) * time;
        }
        traffic
    }

    fn write_station(&self, station: &Station, figures: &mut ExactBlock) {
        let block = station.block;
        let work = station.work(&self.flows);
        let admitted = 1.0 - self.full[block];
        figures.offered_load = station.load(&self.flows);
        figures.method = self.methods.get(&block).cloned();
        let doubt = self.doubts.at(block);
        if doubt > Some(Doubt::Irregular) || !self.keeps_count(station) || self.is_timeless {
            return;
        }
        figures.utilization = match station.order {
            // The share of the time that it holds any message.
            Order::AtOnce => {
                (doubt.is_none() && station.has_product_form()).then(|| -(-work).exp_m1())
            }
            _ if self.model.blocks[block].mechanism() == Mechanism::Recorder => None,
            _ => Some(work * admitted / station.servers),
        };
        if figures.method.is_some() {
            let mut arriving = 0.0;
            let mut waiting = 0.0;
            for job in &station.jobs {
                arriving += self.flows[job.visit];
                waiting += self.flows[job.visit] * self.waits[job.visit];
            }
            let length = Mean { mean: waiting * admitted };
            figures.queue =
                Mean::if_known(waiting / arriving).map(|wait| ExactQueue { wait, length });
        }
    }

    /// The station with the highest load, if the loads of all can be ranked.
    fn bottleneck(&self) -> Option<usize> {
        // One population's loads are in proportion to its demands, whatever its throughput is.
        let is_one_population = matches!(&self.routes.origins[..], [only] if self.model.blocks[only.block].mechanism() == Mechanism::Console)
            && self.routes.visits.iter().all(|visit| visit.mystery.is_none() && !visit.is_cut)
            && self.stations.iter().all(|station| !station.may_turn_away);
        let is_ranked =
            |block: usize| is_one_population || self.doubts.at(block) < Some(Doubt::Unknown);
        if !self.routes.visits.iter().all(|visit| is_ranked(visit.block)) {
            return None;
        }
        let limited = self.stations.iter().filter(|station| station.servers.is_finite());
        let loads = limited.map(|station| Some((station.load(&self.flows)?, station.block)));
        let loads: Vec<_> = loads.collect::<Option<_>>()?;
        let highest = loads.into_iter().rev().max_by(|a, b| a.0.total_cmp(&b.0));
        highest.filter(|&(load, _)| load > 0.0).map(|(_, block)| block)
    }
}
