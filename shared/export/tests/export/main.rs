mod drawing;
mod glb;
mod mesh;
mod page;
mod shapes;
mod step;
mod text;
