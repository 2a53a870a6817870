//! The question that comes before something that cannot be undone.

use std::sync::Arc;

use leptos::prelude::*;

use super::Dialog;

#[derive(Clone)]
pub struct Question {
    pub title: String,
    pub consequence: String,
    /// The words on the button that says yes.
    pub deed: &'static str,
}

type Pending = (Question, Arc<dyn Fn() + Send + Sync>);

/// Holds the one question that is open.
#[derive(Clone, Copy, Default)]
pub struct Asker(RwSignal<Option<Pending>>);

impl Asker {
    /// `on_yes` may outlive the component that asked.
    pub fn ask(self, question: Question, on_yes: impl Fn() + Send + Sync + 'static) {
        self.0.set(Some((question, Arc::new(on_yes))));
    }
}

#[component]
pub fn Asking(asker: Asker) -> impl IntoView {
    let Asker(pending) = asker;
    let show = move |(question, on_yes): Pending| {
        // A form closes its dialog as the browser does, which gives the focus back.
        view! {
            <Dialog title=question.title on_close=move || pending.set(None)>
                <form method="dialog" class="question">
                    <p>{question.consequence}</p>
                    <footer>
                        <button autofocus>"Cancel"</button>
                        <button class="grave" on:click=move |_| on_yes()>
                            {question.deed}
                        </button>
                    </footer>
                </form>
            </Dialog>
        }
    };
    move || pending.get().map(show)
}
