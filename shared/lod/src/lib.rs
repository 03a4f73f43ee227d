//! Levels of detail from one merged model.
