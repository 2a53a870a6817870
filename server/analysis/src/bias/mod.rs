//! Where attention leans and what it has overlooked.
