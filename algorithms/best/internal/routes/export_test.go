package routes

// Solve gives the proposal that Improve loads, so that a test can see what loading would hide.
var Solve = solve
