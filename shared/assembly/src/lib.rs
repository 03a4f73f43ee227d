//! Assemblies: poses, joints and motion from mates.
