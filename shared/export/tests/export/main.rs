mod page;
mod shapes;
