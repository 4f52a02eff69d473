package generate

// The work of a home-services city. The figures are made up, to be plausible.

// trade is a kind of worker. All have its first skill, and some have the others.
type trade struct {
	share  float64
	skills []string
	fee    float64 // usual, for each skill
}

var trades = []trade{
	{18, []string{"plumbing", "gas", "tiling", "appliances"}, 26},
	{16, []string{"electrical", "appliances", "networking", "cooling"}, 28},
	{9, []string{"cooling", "gas", "electrical"}, 30},
	{12, []string{"carpentry", "locks", "painting", "lifting"}, 22},
	{9, []string{"painting", "tiling", "cleaning"}, 18},
	{20, []string{"lifting", "driving", "cleaning", "carpentry"}, 14},
	{11, []string{"cleaning", "driving"}, 13},
	{5, []string{"locks", "networking"}, 24},
}

// step is one task of an order.
type step struct {
	category string
	skills   []string
	minutes  float64
	budget   float64
}

// order is what a customer asks for. Each step depends on the one before.
type order struct {
	share float64
	steps []step
}

var orders = []order{
	{13, []step{{"leak", []string{"plumbing"}, 30, 60}}},
	{11, []step{{"power-fault", []string{"electrical"}, 30, 65}}},
	{7, []step{{"lockout", []string{"locks"}, 15, 55}}},
	{8, []step{{"appliance-repair", []string{"appliances"}, 35, 60}}},
	{10, []step{{"cleaning", []string{"cleaning"}, 50, 40}}},
	{7, []step{{"assembly", []string{"carpentry"}, 40, 48}}},
	{6, []step{{"errand", nil, 10, 14}}},
	{7, []step{{"boiler", []string{"plumbing", "gas"}, 45, 115}}},
	{6, []step{{"air-conditioning", []string{"cooling", "electrical"}, 50, 130}}},
	{3, []step{{"office-wiring", []string{"networking", "electrical", "carpentry"}, 60, 170}}},
	{7, []step{{"removal", []string{"lifting", "lifting", "driving"}, 45, 105}}},
	{1, []step{{"piano", []string{"lifting", "lifting", "lifting", "driving"}, 40, 170}}},
	{3, []step{
		{"delivery", []string{"driving", "lifting"}, 15, 60},
		{"installation", []string{"appliances", "plumbing"}, 30, 110},
	}},
	{2, []step{
		{"pipework", []string{"plumbing"}, 40, 75},
		{"tiling", []string{"tiling"}, 40, 60},
		{"painting", []string{"painting"}, 30, 50},
	}},
}
