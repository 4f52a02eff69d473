package jsontext

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"
)

// FuzzParse checks the scanner against encoding/json, apart from where it means to differ.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		`{"a":[1,-2.5e+3,true,false,null,{}],"b":"\u00e9\ud83d\udd27\\ud800"}`, ` [ ] `, `"\n\/"`, `"\ud800"`, `"\udd27\ud83d"`,
		``, `{"a":1,}`, `[1,]`, `[1 2]`, `{"a" 1}`, `{a:1}`, `01`, `1.`, `-`, `1e`, `"\x"`, `"\`, "\"\n\"", `nul`, `{}x`, "{}\x00", `[}`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		v, err := Parse(text)
		if err != nil && (strings.Contains(err.Error(), "nested") || strings.Contains(err.Error(), "UTF-8")) ||
			strings.Contains(text, "NaN") || strings.Contains(text, "Infinity") {
			return
		}
		if (err == nil) != json.Valid([]byte(text)) {
			t.Fatalf("%q: got %v, and encoding/json disagrees", text, err)
		}
		var want string
		if err == nil && v.Kind == String && utf8.ValidString(text) && (json.Unmarshal([]byte(text), &want) != nil || v.Text != want) {
			t.Fatalf("%q: got %q, want %q", text, v.Text, want)
		}
	})
}

func TestSurrogates(t *testing.T) {
	for text, valid := range map[string]bool{`"\ud83d\udd27"`: true, `"\\ud800"`: true, `"\ufffd"`: true, `"\ud83d"`: false, `"\udd27\ud83d"`: false} {
		if _, err := Parse(text); (err == nil) != valid {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func FuzzString(f *testing.F) {
	f.Add("plain \"\\ \x00\x1b\x7f\u009b\n\t é\u2028\ufffd\xff🔧")
	f.Fuzz(func(t *testing.T, text string) {
		var w Writer
		var got string
		w.String(text)
		if err := json.Unmarshal(w.Buf, &got); err != nil || got != string([]rune(text)) || strings.ContainsAny(string(w.Buf), "\x1b\x7f\u009b\u2028") {
			t.Errorf("%q became %s, %v", text, w.Buf, err)
		}
	})
}
