package schemas

import "github.com/muster-dispatch/muster/internal/fields"

// Limits on input. docs/events.md has the same table, and a test compares them.
const (
	MaxIDBytes       = 512 // also a skill, a category and a key of preferences
	MaxSkills        = fields.MaxSkills
	MaxPrerequisites = fields.MaxPrerequisites
	MaxPreferences   = fields.MaxPreferences
	MaxMetaBytes     = 16 << 10 // keys and values together
	MaxEventBytes    = 512 << 10
	MaxRequestBytes  = 16 << 20

	// MaxAmount bounds money, distances, speeds, durations and counts. Up to it
	// a float64 holds six decimals exactly.
	MaxAmount = 1e9

	MaxColumns           = 4096
	MaxWorkbookTextBytes = 64 << 20 // a workbook's distinct texts, which are held in memory

	// MaxExpansion bounds how many times its size a compressed file may unpack to,
	// once it has passed MaxRequestBytes. Events compress 5 to 30 times.
	MaxExpansion = 200

	maxPlaneKm = 1e7

	maxAhead Time = 5 * 60 * 1000 // of a live event, from its arrival

	minTime Time = -2_208_988_800_000  // the start of 1900
	maxTime Time = 253_402_300_799_999 // the end of 9999, where RFC 3339 ends
)
