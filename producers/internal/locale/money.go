package locale

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/currency"

	"github.com/muster-dispatch/muster/internal/fields"
)

// signs are the usual ways to write a currency other than by its ISO code, in small
// letters. Where several currencies share one, the code is that of any with the same
// number of decimals. A sign such as € that Unicode knows is a currency even if it is not here.
var signs = map[string]string{
	"₫": "VND", "đ": "VND", "vnđ": "VND", "¥": "JPY", "円": "JPY", "₩": "KRW", "원": "KRW", "rp": "IDR", "₲": "PYG",
	"$": "USD", "£": "GBP", "€": "EUR", "euro": "EUR", "euros": "EUR", "dollars": "USD",
	"zł": "PLN", "zl": "PLN", "kč": "CZK", "ft": "HUF", "lei": "RON", "лв": "BGN", "kr": "SEK", "fr": "CHF", "tl": "TRY",
	"руб": "RUB", "грн": "UAH", "元": "CNY", "rs": "INR", "rm": "MYR", "r": "ZAR", "s/": "PEN", "ksh": "KES", "kd": "KWD",
}

// anyCurrency is ISO's code for a currency that is not known.
const anyCurrency = "XXX"

var (
	// An amount is digits with something before or after them. 120,- is a whole amount.
	amount       = regexp.MustCompile(`^([-+]?)((?:[^\d+.-]*\pL\.)|[^\d+.-]*?) ?([-+]?\.?\d(?:[\d.,'’ ]*\d)?)(?:[.,][-–]{1,2})? ?(\D*?)\.?$`)
	countrysSign = regexp.MustCompile(`^[a-z]{1,3}[$£¥]$`) // R$, US$, HK$
)

// currencyOf gives the ISO code that a sign or a code stands for, or "".
func currencyOf(mark string) string {
	mark = strings.TrimSuffix(strings.ToLower(mark), ".")
	if code, ok := signs[mark]; ok {
		return code
	}
	if unit, err := currency.ParseISO(mark); err == nil {
		return unit.String()
	}
	if letters := []rune(mark); len(letters) == 1 && unicode.Is(unicode.Sc, letters[0]) || countrysSign.MatchString(mark) {
		return anyCurrency
	}
	return ""
}

// CutCurrency parts an amount of money into its digits and the ISO code of its
// currency. Text that names no currency comes back whole.
func CutCurrency(text string) (digits, code string) {
	text = tidy(text)
	if text == "" || allDigits(text[:1]) && allDigits(text[len(text)-1:]) {
		return text, ""
	}
	if digits, ok := strings.CutPrefix(text, "$"); ok && isPlain(digits) { // common enough for a path without patterns
		return digits, signs["$"]
	}
	m := amount.FindStringSubmatch(text)
	if m == nil {
		return text, ""
	}
	for _, mark := range []string{m[2], m[4]} { // $120 CAD has two
		if mark == "" {
			continue
		}
		if code = currencyOf(mark); code == "" {
			return text, ""
		}
	}
	return m[1] + m[3], code
}

// decimalsOf gives how many decimals prices in a currency have: none in dong or yen, and three in dinars.
func decimalsOf(code string) int {
	unit, _ := currency.ParseISO(code) // currencyOf gave it
	decimals, _ := currency.Cash.Rounding(unit)
	return decimals
}

// marksThousands reports whether the one mark in a price such as 1.200 € can only
// part its thousands, since such a price does not have three decimals. A rate may
// have them, and so may a price where the point is the decimal mark.
func marksThousands(field, digits, code string) bool {
	switch decimals := decimalsOf(code); {
	case decimals == 0:
		return true
	case decimals >= 3 || strings.Contains(field, "_per_"):
		return false
	}
	return !strings.Contains(digits, ".") || code != "USD" && code != "GBP"
}

func isMoney(field string) bool {
	kind := fields.KindOf(field)
	return kind == fields.Money || kind == fields.Amounts
}

// WholeCurrencyIn gives the code of a currency without decimals that a column's
// name mentions, as "Price (VND)" does, or "". In such a column 150.000 is not 150.
func WholeCurrencyIn(column string) string {
	for mark := range strings.FieldsFuncSeq(tidy(column), func(r rune) bool { return strings.ContainsRune(" _-/,()[]", r) }) {
		// A word such as "all" or "ft" is a currency only by chance.
		if code := currencyOf(mark); code != "" && decimalsOf(code) == 0 && code != "ALL" && !strings.EqualFold(mark, "ft") {
			return code
		}
	}
	return ""
}
