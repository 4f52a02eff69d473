// Package totp has the algorithms of Gao, Tong, Ji and Xu, "Team-Oriented Task
// Planning in Spatial Crowdsourcing" (2017), which plan crews for tasks in fixed
// slots so that the workers' total satisfaction is high.
//
// The paper's capacity is max_crew, its travel budget is travel_km, and its
// u(w, t) comes from preferences. It has no pay: here a worker is passed over if
// its pay would take a crew past the budget. A task with prerequisites waits until they are assigned.
//
// Each round plans the tasks for which something has changed. The functions keep
// nothing between rounds, and may run concurrently.
package totp
