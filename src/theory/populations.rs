//! Finds the closed networks of a model, and solves those that have a product form.

use std::collections::BTreeMap;

use super::closed::{self, Population};
use super::doubts::{Blame, Doubt};
use super::network::Network;
use super::station::{Order, Station};

/// Consoles that share stations.
#[derive(Default)]
struct Group {
    consoles: Vec<usize>,
    /// Places among the network's stations.
    stations: Vec<usize>,
    visits: Vec<usize>,
}

impl Network<'_> {
    pub fn solve_closed(&mut self) {
        for group in self.groups() {
            if let Err(blame) = self.solve_group(&group) {
                self.doubts.object(blame);
                self.doubts.cast(Doubt::Unknown, blame, group.consoles);
            }
        }
    }

    fn groups(&self) -> Vec<Group> {
        // Each console points towards the first of its group.
        let mut leaders: Vec<_> = (0..self.model.blocks.len()).collect();
        fn leader(leaders: &mut [usize], mut console: usize) -> usize {
            while leaders[console] != console {
                leaders[console] = leaders[leaders[console]];
                console = leaders[console];
            }
            console
        }
        let consoles_at = |station: &'_ Station| -> Vec<_> {
            station.jobs.iter().filter_map(|job| job.console).collect()
        };
        for station in &self.stations {
            for pair in consoles_at(station).windows(2) {
                let [one, other] = [pair[0], pair[1]].map(|console| leader(&mut leaders, console));
                leaders[one.max(other)] = one.min(other);
            }
        }
        let mut groups: BTreeMap<usize, Group> = BTreeMap::new();
        for (index, visit) in self.routes.visits.iter().enumerate() {
            let Some(console) = self.routes.message(visit).console else { continue };
            let group = groups.entry(leader(&mut leaders, console)).or_default();
            group.visits.push(index);
            // Births come first among the visits, console by console.
            if visit.is_birth && group.consoles.last() != Some(&console) {
                group.consoles.push(console);
            }
        }
        for (place, station) in self.stations.iter().enumerate() {
            if let Some(&console) = consoles_at(station).first()
                && let Some(group) = groups.get_mut(&leader(&mut leaders, console))
            {
                group.stations.push(place);
            }
        }
        groups.into_values().collect()
    }

    fn check(&mut self, group: &Group) -> Result<(), Blame> {
        for station in group.stations.iter().map(|&place| &self.stations[place]) {
            if !station.has_product_form() {
                return Err((station.block, station.disturbance()));
            } else if station.order != Order::AtOnce
                && station.jobs.iter().any(|job| job.console.is_none())
            {
                return Err((station.block, "serves both a console and an open source"));
            }
        }
        for visit in group.visits.iter().map(|&visit| &self.routes.visits[visit]) {
            let is_home = self.routes.message(visit).console == Some(visit.block);
            if let Some(blame) = self.doubts.blame_from(Doubt::Nominal, visit.block) {
                return Err(blame);
            } else if visit.chance_of_loss(&self.full) > 0.0
                || (visit.is_last() && !is_home && !visit.is_cut)
            {
                return Err((visit.block, "ends a console's requests, so its terminals stop"));
            }
        }
        Ok(())
    }

    fn solve_group(&mut self, group: &Group) -> Result<(), Blame> {
        self.check(group)?;
        let stations = group.stations.iter().map(|&place| &self.stations[place]);
        let (delays, queues): (Vec<_>, Vec<_>) =
            stations.partition(|station| station.order == Order::AtOnce);
        let mixes =
            group.consoles.iter().map(|&it| self.model.blocks[it].number("terminals") + 1.0);
        if !mixes.product::<f64>().is_finite() {
            return Err((group.consoles[0], closed::TOO_LARGE));
        }
        let population = |&console: &usize| {
            let demand = |station: &&Station| {
                let own = station.jobs.iter().filter(|job| job.console == Some(console));
                own.map(|job| self.flows[job.visit] * job.work.mean).sum::<f64>()
            };
            Population {
                terminals: self.model.blocks[console].number("terminals") as usize,
                away: delays.iter().map(demand).sum(),
                demands: queues.iter().map(demand).collect(),
            }
        };
        let populations: Vec<_> = group.consoles.iter().map(population).collect();
        let servers: Vec<_> = queues.iter().map(|station| station.servers).collect();
        let (method, cycles) =
            closed::solve(&populations, &servers).map_err(|cause| (group.consoles[0], cause))?;
        let cycle = |console: Option<usize>| {
            &cycles[group.consoles.iter().position(|&own| Some(own) == console).unwrap_or(0)]
        };
        for (at, station) in queues.iter().enumerate() {
            for job in &station.jobs {
                self.waits[job.visit] = job.work.mean * cycle(job.console).delays[at];
            }
            self.methods.insert(station.block, method.to_owned());
        }
        for &visit in &group.visits {
            let console = self.routes.message(&self.routes.visits[visit]).console;
            self.flows[visit] *= cycle(console).throughput;
        }
        Ok(())
    }
}
