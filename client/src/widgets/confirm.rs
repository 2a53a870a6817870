//! The dialog that asks for confirmation before something that cannot be undone.

use std::sync::Arc;

use leptos::prelude::*;

use super::Dialog;

#[derive(Clone)]
pub struct Confirmation {
    pub title: String,
    pub consequence: String,
    /// The label of the button that confirms.
    pub action: &'static str,
}

type Pending = (Confirmation, Arc<dyn Fn() + Send + Sync>);

/// Holds the confirmation that is being asked for, if any.
#[derive(Clone, Copy, Default)]
pub struct Confirmer(RwSignal<Option<Pending>>);

impl Confirmer {
    /// Opens the dialog. `on_yes` may run after the component that asked is gone.
    pub fn ask(self, confirmation: Confirmation, on_yes: impl Fn() + Send + Sync + 'static) {
        self.0.set(Some((confirmation, Arc::new(on_yes))));
    }
}

#[component]
pub fn ConfirmDialog(confirmer: Confirmer) -> impl IntoView {
    let Confirmer(pending) = confirmer;
    let show = move |(confirmation, on_yes): Pending| {
        // A `dialog` form closes the dialog natively, so the browser restores the focus.
        view! {
            <Dialog title=confirmation.title on_close=move || pending.set(None)>
                <form method="dialog" class="question">
                    <p>{confirmation.consequence}</p>
                    <footer>
                        <button autofocus>"Cancel"</button>
                        <button class="danger" on:click=move |_| on_yes()>
                            {confirmation.action}
                        </button>
                    </footer>
                </form>
            </Dialog>
        }
    };
    move || pending.get().map(show)
}
