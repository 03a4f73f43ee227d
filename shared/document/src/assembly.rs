//! Components and the mates between them.
