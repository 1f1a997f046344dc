//! What an installed binary offers.
