//! A server, and simulated members in some workspaces on it.

use std::collections::HashMap;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use sightline_shared::protocol::Watch;
use tokio::task::spawn_local;

use crate::figures::{Figures, machine_seconds, megabytes, processor_seconds};
use crate::generated;
use crate::harness::Server;
use crate::member::Member;

/// Of each workspace.
const WITNESSES: usize = 5;
/// For what is under way when the scripts end.
const AFTERMATH: Duration = Duration::from_secs(6);
const POURED_AT_ONCE: usize = 50;

pub struct Crowd {
    pub server: Server,
    pub workspaces: Vec<(String, Vec<Member>)>,
    pub events: usize,
}

impl Crowd {
    pub fn new(
        build: &Path,
        workspaces: usize,
        members: usize,
        rows: usize,
        flags: &[&str],
    ) -> Self {
        let (server, table) = (
            Server::launch(tempfile::tempdir().unwrap(), flags, Command::new(build)),
            generated::table(rows),
        );
        let workspace = |at: usize| {
            let id = server.create(&table);
            let invitation = server.invite(&id);
            let mut joined = Vec::from_iter((0..members).map(|number| {
                Member::join(&server, &id, &invitation, at * members + number, rows)
            }));
            joined
                .iter_mut()
                .take(WITNESSES)
                .for_each(|member| member.is_witness = true);
            (id, joined)
        };
        Self {
            workspaces: (0..workspaces).map(workspace).collect(),
            server,
            events: 0,
        }
    }

    fn members(&mut self) -> impl Iterator<Item = &mut Member> {
        self.workspaces.iter_mut().flat_map(|(_, members)| members)
    }

    /// Every update waits while the disk stalls.
    fn slow_writes(&self) -> f64 {
        let count = |limit| {
            self.server
                .metric(&format!("sightline_write_seconds_bucket{{le=\"{limit}\"}}"))
        };
        count("+Inf") - count("0.05")
    }

    /// Sends history through the sockets as fast as the server takes it, up to this many events.
    pub async fn fill(&mut self, events: usize) {
        let address = self.server.address();
        for member in self.members() {
            member.connect(&address, None).await;
        }
        while self.events < events {
            let mut poured = 0;
            let pouring = self.members().map(|member| {
                let steps = member.habits.script(|steps, _| steps >= POURED_AT_ONCE);
                poured += steps.len();
                member.pour(steps)
            });
            FuturesUnordered::from_iter(pouring).count().await;
            self.events += poured;
        }
        self.members().for_each(Member::leave);
    }

    /// Everyone connects and explores. In each workspace one member has the Team screen open.
    pub async fn explore(&mut self, duration: Duration) -> Figures {
        let address = self.server.address();
        let mut scripts = Vec::from_iter(
            self.members()
                .map(|member| member.habits.script(|_, after| after > duration)),
        );
        self.events += scripts.iter().map(Vec::len).sum::<usize>();
        let (arrived, mut arrivals) = tokio::sync::mpsc::unbounded_channel();
        let (starter, starting) = tokio::sync::watch::channel(None);
        let mut playing = Vec::new();
        scripts.reverse();
        for (_, members) in &mut self.workspaces {
            let logged: usize = members.iter().map(|member| member.interactions).sum();
            playing.push(Vec::from_iter(members.drain(..).enumerate().map(
                |(at, mut member)| {
                    let (script, address, arrived, mut starting) = (
                        scripts.pop().unwrap(),
                        address.clone(),
                        arrived.clone(),
                        starting.clone(),
                    );
                    spawn_local(async move {
                        member
                            .connect(
                                &address,
                                Some(Watch {
                                    team_picture: at == 0,
                                    ..Watch::default()
                                }),
                            )
                            .await;
                        member.catch_up(logged, true).await;
                        arrived.send(()).unwrap();
                        drop(arrived);
                        tokio::select! {
                            () = member.idle() => {}
                            _ = starting.changed() => {}
                        }
                        let start: Instant = starting.borrow().unwrap();
                        let diary = member
                            .play(script, start, start + duration + AFTERMATH)
                            .await;
                        member.leave();
                        (member, diary)
                    })
                },
            )));
        }
        drop(arrived);
        while arrivals.recv().await.is_some() {}

        let processes = [self.server.process.id(), std::process::id()];
        let slow_writes = self.slow_writes();
        let (before, machine) = (processes.map(processor_seconds), machine_seconds());
        starter.send_replace(Some(Instant::now() + Duration::from_millis(200)));
        tokio::time::sleep(duration).await;
        let cores = [0, 1]
            .map(|at| (processor_seconds(processes[at]) - before[at]) / duration.as_secs_f64());
        let [busy, stolen] =
            [0, 1].map(|at| (machine_seconds()[at] - machine[at]) / duration.as_secs_f64());
        tokio::time::sleep(AFTERMATH + Duration::from_secs(1)).await;

        let mut figures = Figures::default();
        for ((_, members), playing) in self.workspaces.iter_mut().zip(playing) {
            let mut diaries = HashMap::new();
            for player in playing {
                let (member, diary) = player.await.unwrap();
                diaries.insert(member.id, diary);
                members.push(member);
            }
            figures.add(
                &diaries,
                &Vec::from_iter(members.iter().take(WITNESSES).map(|member| member.id)),
            );
        }
        println!("{figures}");
        println!(
            "  the server: {:.0} MB at most, {:.2} cores; its simulated members: {:.2}; the whole machine: {busy:.2}; lost to the hypervisor: {stolen:.2}; writes over 50 ms: {}",
            megabytes(processes[0], "VmHWM"),
            cores[0],
            cores[1],
            self.slow_writes() - slow_writes
        );
        figures
    }
}
