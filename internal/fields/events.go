package fields

// Limits that rows share with package schemas, which publishes them.
const (
	MaxSkills        = 512
	MaxPrerequisites = 1024
	MaxPreferences   = 20_000
	MinSpeedKmh      = 0.001
)

var eventTypes = []Type{
	{Name: "task", Terms: "Task"},
	{Name: "task_cancelled"},
	{Name: "task_completed"},
	{Name: "task_declined"},
	{Name: "worker", Terms: "Worker"},
	{Name: "worker_left"},
}

// The types that carry a worker's terms, and a task's.
const (
	worker = "worker"
	task   = "task"
)

// Events is the table of schemas.Event. "duration" and "speed" are not synonyms, since they do not give their unit.
var Events = Table{Noun: "event", Types: eventTypes, Fields: []Field{
	{Name: "type", Kind: Choice, Go: "Type", Required: true, Choices: namesOf(eventTypes), Synonyms: "event event_type kind",
		Doc: "what happened"},
	{Name: "id", Kind: Text, Go: "ID", Required: true,
		Doc: "the worker's or the task's id"},
	{Name: "time", Kind: Time, Go: "Time", Required: true, Synonyms: "timestamp datetime event_time ts",
		Doc: "when it happened", Absent: "now, over HTTP"},

	{Name: "place", Kind: Place, Go: "Place", Of: worker, Required: true,
		Doc: "its place at `time`"},
	{Name: "skills", Kind: Names, Go: "Skills", Of: worker, Most: MaxSkills, Synonyms: "skill required_skills",
		Doc: "what it can do", Absent: "none"},
	{Name: "fees", Kind: Amounts, Go: "Fees", Of: worker, Most: MaxSkills,
		Doc: "map from skill to the fee for using it", Absent: "0"},
	{Name: "cost_per_km", Kind: Money, Go: "CostPerKm", Of: worker,
		Doc: "pay for travel", Absent: "`--default-cost-per-km`, 1"},
	{Name: "speed_kmh", Kind: Number, Go: "SpeedKmh", Of: worker, Least: MinSpeedKmh, Synonyms: "speed_kph",
		Doc: "speed in a straight line", Absent: "`--default-speed-kmh`, 25"},
	{Name: "radius_km", Kind: Number, Go: "RadiusKm", Of: worker,
		Doc: "how far from this place a task may be", Absent: "`--default-radius-km`, 15"},
	{Name: "travel_km", Kind: Number, Go: "TravelKm", Of: worker,
		Doc: "how far it will still go, from this event on", Absent: "no limit"},
	{Name: "leaves_at", Kind: Time, Go: "LeavesAt", Of: worker, Deadline: true,
		Doc: "the last moment to give it a task", Absent: "`finish_by`, else `time` + `--default-shift`, 8 h"},
	{Name: "finish_by", Kind: Time, Go: "FinishBy", Of: worker, Deadline: true,
		Doc: "when its stops must be done and its destination reached", Absent: "no limit"},
	{Name: "dest", Kind: Place, Go: "Dest", Of: worker, Synonyms: "destination",
		Doc: "where it heads when it has no stop", Absent: "it stays put"},
	{Name: "max_tasks", Kind: Count, Go: "MaxTasks", Of: worker, Least: 1,
		Doc: "unfinished tasks that it may hold; above 1 it gets a route", Absent: "1"},
	{Name: "preferences", Kind: Amounts, Go: "Preferences", Of: worker, Most: MaxPreferences,
		Doc: "map from task id or category to satisfaction; an id wins over a category", Absent: "0"},

	{Name: "place", Kind: Place, Go: "Place", Of: task, Required: true,
		Doc: "where the work is"},
	{Name: "skills", Kind: Names, Go: "Skills", Of: task, Most: MaxSkills,
		Doc: "what the crew must have between them; a skill listed twice takes two members", Absent: "anyone will do"},
	{Name: "budget", Kind: Money, Go: "Budget", Of: task,
		Doc: "its worth, and the cap on the crew's pay", Absent: "`--default-budget`, 100"},
	{Name: "expires_at", Kind: Time, Go: "ExpiresAt", Of: task, Deadline: true, Synonyms: "expires expiry",
		Doc: "the last moment to assign it", Absent: "`start_by`, else `--default-expiry`, 1 h, after the later of `time` and `start_after`"},
	{Name: "start_after", Kind: Time, Go: "StartAfter", Of: task,
		Doc: "the earliest start", Absent: "open"},
	{Name: "start_by", Kind: Time, Go: "StartBy", Of: task, Deadline: true, NotBefore: "start_after",
		Doc: "the latest start; equal to `start_after`, it fixes the start", Absent: "open"},
	{Name: "duration_s", Kind: Number, Go: "DurationS", Of: task, Synonyms: "duration_sec duration_secs duration_seconds",
		Doc: "seconds on site", Absent: "`--default-duration`, 30 min"},
	{Name: "max_crew", Kind: Count, Go: "MaxCrew", Of: task, Least: 1,
		Doc: "the most members", Absent: "the number of `skills`, or 1"},
	{Name: "depends_on", Kind: Names, Go: "DependsOn", Of: task, Most: MaxPrerequisites, Synonyms: "dependencies prerequisites",
		Doc: "ids of its prerequisites", Absent: "none"},
	{Name: "category", Kind: Text, Go: "Category", Of: task,
		Doc: "a name for `preferences` to use", Absent: "none"},

	{Name: "worker", Kind: Text, Go: "DeclinedBy", Of: "task_declined", Required: true,
		Doc: "the worker who declines"},

	{Name: "meta", Kind: Texts, Go: "Meta", Of: worker + " " + task, Synonyms: "metadata",
		Doc: "map of text, copied to decisions", Absent: "none"},
}}
