//! Changes the privacy settings from any screen. A change that shows more needs confirmation.

use sightline_shared::figures::{counted, listed};
use sightline_shared::privacy::{FiguresAudience, Others, Privacy};
use sightline_shared::protocol::Role;
use sightline_shared::review::Progress;

use crate::browser::api;
use crate::state::{Permissions, Requests, Reviews, Workspace, use_store};
use crate::widgets::{Confirmation, Confirmer};

/// Returns a function that stores new privacy settings. It asks first if they show more than before.
pub fn use_set_privacy() -> impl Fn(Privacy) + Copy {
    let workspace = use_store::<Workspace>();
    let requests = use_store::<Requests>();
    let permissions = use_store::<Permissions>();
    let reviews = use_store::<Reviews>();
    let confirmer = use_store::<Confirmer>();
    move |after: Privacy| {
        let unrated = reviews
            .oversight()
            .progress
            .iter()
            .map(Progress::unrated)
            .sum();
        let confirmation = confirmation_for(&permissions.privacy(), &after, unrated);
        let apply = move || {
            let after = after.clone();
            requests.spawn(async move { api::put(&workspace.route("privacy"), &after).await });
        };
        match confirmation {
            Some(confirmation) => confirmer.ask(confirmation, apply),
            None => apply(),
        }
    }
}

/// `unrated` counts the reviews in members' queues that they have yet to finish.
fn confirmation_for(before: &Privacy, after: &Privacy, unrated: usize) -> Option<Confirmation> {
    let mut sentences = disclosures(before, after);
    if sentences.is_empty() {
        return None;
    }
    sentences.push("What has been seen cannot be unseen.".to_owned());
    let (title, action) = if before.independent && !after.independent {
        if unrated > 0 {
            let rows = counted(unrated, "unfinished review");
            sentences.push(format!("The queues still hold {rows}."));
        }
        ("Reveal everyone's work?", "Reveal")
    } else {
        ("Show more than before?", "Show it")
    };
    Some(Confirmation {
        title: title.to_owned(),
        consequence: sentences.join(" "),
        action,
    })
}

/// A sentence for each thing that a change lets someone see for the first time.
fn disclosures(before: &Privacy, after: &Privacy) -> Vec<String> {
    let widened = |(role, who)| {
        let now = after.visibility_for(role).others;
        let what = match now {
            Others::Individuals => "each person's work under their name, past work too",
            _ => "the team's totals",
        };
        (now > before.visibility_for(role).others).then(|| format!("{who} will see {what}."))
    };
    let is_alike =
        after.visibility_for(Role::Member).others == after.visibility_for(Role::Facilitator).others;
    let mut sentences = Vec::from_iter(widened((Role::Member, "Members")));
    if !is_alike || sentences.is_empty() {
        sentences.extend(widened((Role::Facilitator, "Facilitators")));
    }
    if after.figures.unwrap_or_default() > before.figures.unwrap_or_default() {
        let who = if after.figures_audience() == FiguresAudience::Everyone {
            "Everyone"
        } else {
            "Facilitators"
        };
        sentences.push(format!("{who} will see each reviewer's reading times, harshness and leans, although members were told otherwise when they joined."));
    }
    let shown = Vec::from_iter(before.hidden.difference(&after.hidden).map(String::as_str));
    if !shown.is_empty() {
        sentences.push(format!("Members will get {}.", listed(&shown, "and")));
    }
    if let Some(masked) = before.masking().filter(|_| !after.hidden.is_empty()) {
        let now = after.masking();
        let kinds = [
            now.is_none().then_some("names"),
            (masked.pronouns && !now.is_some_and(|now| now.pronouns)).then_some("pronouns"),
            (masked.photographs && !now.is_some_and(|now| now.photographs))
                .then_some("photographs"),
        ];
        let kinds = Vec::from_iter(kinds.into_iter().flatten());
        sentences.extend((!kinds.is_empty()).then(|| {
            format!(
                "Members will see {} in texts and documents.",
                listed(&kinds, "and")
            )
        }));
    }
    sentences
}

#[cfg(test)]
mod tests {
    use sightline_shared::kind::WorkspaceKind;

    use super::*;

    #[test]
    fn only_a_change_that_shows_more_is_a_disclosure() {
        let kinds = [
            WorkspaceKind::Team,
            WorkspaceKind::Committee,
            WorkspaceKind::Classroom,
        ];
        let [open, mut committee, class] = kinds.map(|kind| {
            let mut privacy = Privacy::default();
            kind.preset(&mut privacy);
            privacy
        });
        assert_eq!(
            disclosures(&committee, &class),
            [
                "Members will see the team's totals.",
                "Facilitators will see each person's work under their name, past work too."
            ]
        );
        committee.hidden.insert("Gender".to_owned());
        assert_eq!(
            disclosures(&committee, &open),
            [
                "Members will see each person's work under their name, past work too.",
                "Members will get Gender."
            ]
        );
        assert!(disclosures(&open, &committee).is_empty() && disclosures(&open, &class).is_empty());
    }
}
