mod conversion;
mod findings;
mod generate;
mod generated;
mod imported;
mod options;
mod outputs;
mod support;
