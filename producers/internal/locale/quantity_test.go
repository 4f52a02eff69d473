package locale

import "testing"

func TestDurations(t *testing.T) {
	for text, want := range map[string]string{
		"45 mins": "2700", "1.5h": "5400", "1,5 Std.": "5400", "2 hours": "7200", "1.1 h": "3960", ".5 hr": "1800", "90 Min": "5400",
		"1h30m": "5400", "1h30": "5400", "1 hr, 30 mins": "5400", "1 hour and 30 minutes": "5400", "500ms": "0.5", "30分": "1800",
		"PT1H30M": "5400", "P1DT2H": "93600", "PT0.5H": "1800", "1:30:00": "5400", "0:00:01.500": "1.5", "1 day, 2:00:00": "93600",
		"1:30 h": "5400", "1:30 min": "90", "1:30:00 min": "5400", "1,200 min;0.5": "72000", "-1h30m": "-5400",
		"1:30": "--duration-unit h", "1:30 s": "--duration-unit h", "1,500 s": "--decimal",
		"P1M": "not a number", "PT": "not a number", "30 min 1 h": "not a number", "1-2 hours": "not a number", "1h-30m": "not a number",
		"1h5": "not a number", "5 km": "not a number", "1:30 pm": "not a number", "1:30:00 pm": "not a number", "1 30 min": "not a number",
	} {
		wantNumber(t, "duration_s", text, want)
	}
}

func TestDistancesAndSpeeds(t *testing.T) {
	for _, c := range [][3]string{
		{"radius_km", "10 miles", "16.09344"}, {"radius_km", "500m", "0.5"}, {"travel_km", "12,5 km", "12.5"}, {"x", "-2 500 m", "-2.5"},
		{"speed_kmh", "30 mph", "48.28032"}, {"speed_kmh", "25 km/h", "25"}, {"speed_kmh", "10 m/s", "36"},
		{"cost_per_km", "$0.67 per mile", "0.416319"}, {"cost_per_km", "0,30 €/km", "0.3"},
		{"radius_km", "10 min", "not a number"}, {"lat", "10 m", "not a number"}, {"max_crew", "2 h", "not a number"},
	} {
		wantNumber(t, c[0], c[1], c[2])
	}
}

func TestMoney(t *testing.T) {
	for text, want := range map[string]string{
		"150.000 ₫": "150000", "150.000đ": "150000", "Rp 25.000": "25000", "Rp. 25.000": "25000", "¥1,200": "1200", "1.200 €": "1200", "$1,200": "1200",
		"120 EUR": "120", "usd 120": "120", "R$ 1.200,50": "1200.5", "R$ 1.200": "1200", "12,50 zł": "12.5", "1 200 kr.": "1200", "CHF 1'200.–": "1200",
		"120,-": "120", "$120 CAD": "120", "-$5": "-5", "$-5": "-5", "$.50": "0.5", "₹1,23,456": "123456", "0.125 €": "0.125",
		"1.250 KWD;0.5": "1.25", "1.250 KWD": "--decimal", "$1.200": "--decimal", "1.200 €;12.50 €": "--decimal", "1,200 €;12,50 €": "--decimal",
		"120 apples": "not a number", "12 € 50": "not a number", "about 120": "not a number", "5k": "not a number", "€": "not a number",
	} {
		wantNumber(t, "budget", text, want)
	}
	wantNumber(t, "cost_per_km", "1.859 €", "--decimal")
	wantNumber(t, "cost_per_km", "5.000 ₫", "5000")
	if got, err := readerOf(Options{Decimal: "point"}).Number("budget", "1.200 €"); got != 1.2 {
		t.Errorf("with --decimal point: %v, %v", got, err)
	}
}

func TestUnitsInColumnNames(t *testing.T) {
	for measure, cases := range map[*Measure]map[string]string{
		Duration: {
			"Duration (min)": "min duration", "duration_in_minutes": "min duration", "ServiceMins": "min service", "Hours on site": "h onsite",
			"Hour(s)": "h s", "trip_seconds": "s trip", "Min duration": " minduration", "Min. duration [h]": "h minduration",
			"Length (h:mm)": "h length", "Length (mm:ss)": "min length", "Length": " length",
		},
		Distance:         {"Radius (mi)": "mi radius", "radius_m": "m radius", "Max miles": "mi max", "radius_min": " radiusmin"},
		Speed:            {"Speed (km/h)": "km/h speed", "speed_mph": "mph speed", "Speed m/s": "m/s speed"},
		PriceForDistance: {"Cost per mile": "/mi costper", "Rate ($/mi)": "/mi rate", "cost_per_km": "/km costper"},
	} {
		for column, want := range cases {
			if unit, rest := measure.UnitIn(column); unit+" "+rest != want {
				t.Errorf("%s: got %q and %q, want %q", column, unit, rest, want)
			}
		}
	}
	for column, want := range map[string]string{"Price (VND)": "VND", "Giá (₫)": "VND", "fee_idr": "IDR", "Price (EUR)": "", "All in price": ""} {
		if got := WholeCurrencyIn(column); got != want {
			t.Errorf("%s: got %q, want %q", column, got, want)
		}
	}
}
