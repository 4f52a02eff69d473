package cli

// The manual is tested. Every muster command that a page or the help shows must
// exist, with its flags. Beyond that, a word after a code block's language says
// what to do with the block:
//
//	```sh run      runs, and must succeed
//	```sh serve    starts a market, which stays up for the rest of the page
//	```sh live     runs against that market
//	```text shows  is part of what the block before it printed; … stands for any text
//	```csv NAME    (any name with a dot) is saved under that name
//
// A page's blocks run in order, in one empty folder, with testdata linked in.
// serve and live need curl, so they run only under the build tag real.

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"
)

type docBlock struct{ language, mark, text string }

var (
	fencedBlock = regexp.MustCompile("(?ms)^```(\\w*) ?(\\S*)\n(.*?)^```$")
	codeSpan    = regexp.MustCompile("`(muster [^`]+)`")
	musterCall  = regexp.MustCompile(`(?m)(?:^|[|&;] |\$\()\s*(?:bin/)?muster ((?:'[^']*'|"[^"]*"|[^|&;#<>)\n])*)`)
	needsMarket = regexp.MustCompile(`curl|muster (up|set|send|tail|resend)\b|--kafka\b`)
	scriptWord  = regexp.MustCompile(`(?:'[^']*'|"[^"]*"|\S)+`)
)

// docPages gives the text of each page, by its name.
func docPages(t *testing.T) map[string]string {
	t.Helper()
	pages := map[string]string{}
	for _, pattern := range []string{"*.md", "docs/*.md"} {
		paths, _ := filepath.Glob(filepath.Join(repoRoot, pattern))
		for _, path := range paths {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			pages[filepath.Base(path)] = string(text)
		}
	}
	if len(pages) == 0 {
		t.Fatal("found no pages")
	}
	return pages
}

func docBlocks(page string) (blocks []docBlock) {
	for _, m := range fencedBlock.FindAllStringSubmatch(page, -1) {
		blocks = append(blocks, docBlock{m[1], m[2], m[3]})
	}
	return blocks
}

func TestDocsAndHelpShowRealCommands(t *testing.T) {
	root := rootCommand()
	root.InitDefaultHelpCmd()
	scripts := map[string]string{}
	walk(root, func(cmd *cobra.Command) { scripts["the help of "+cmd.CommandPath()] = cmd.Example })
	for name, page := range docPages(t) {
		for _, block := range docBlocks(page) {
			if block.language == "sh" {
				scripts[name] += block.text
			}
		}
		for _, span := range codeSpan.FindAllStringSubmatch(fencedBlock.ReplaceAllString(page, ""), -1) {
			scripts[name] += strings.ReplaceAll(span[1], "\n", " ") + "\n"
		}
	}
	for name, script := range scripts {
		for _, call := range musterCall.FindAllStringSubmatch(strings.ReplaceAll(script, "\\\n", ""), -1) {
			if unknown := unknownWord(root, scriptWord.FindAllString(call[1], -1)); unknown != "" {
				t.Errorf("%s: muster %s: there is no %s", name, call[1], unknown)
			}
		}
	}
}

// unknownWord gives the first command or flag in words that muster lacks.
func unknownWord(root *cobra.Command, words []string) string {
	cmd, rest, _ := root.Find(words)
	// Capitals are a placeholder.
	if cmd.HasSubCommands() && len(rest) > 0 && rest[0][0] != '-' && rest[0] != strings.ToUpper(rest[0]) {
		return rest[0]
	}
	cmd.InitDefaultHelpFlag()
	cmd.InitDefaultVersionFlag()
	for _, word := range rest {
		flag, _, _ := strings.Cut(strings.Trim(word, "[]"), "=")
		if name, ok := strings.CutPrefix(flag, "--"); ok && cmd.Flag(name) == nil {
			return flag
		}
	}
	return ""
}

func TestDocsRun(t *testing.T) {
	for name, page := range docPages(t) {
		if blocks := docBlocks(page); hasMark(blocks, "run") {
			t.Run(name, func(t *testing.T) { newDocReader(t).follow(blocks) })
		}
	}
}

func hasMark(blocks []docBlock, mark string) bool {
	return slices.ContainsFunc(blocks, func(b docBlock) bool { return b.mark == mark })
}

// docReader does what a page says.
type docReader struct {
	t   *testing.T
	dir string
	env []string
	// serve, if set, starts a market and gives what to change in the blocks that use it.
	serve func(r *docReader, script string) *strings.Replacer
}

func newDocReader(t *testing.T) *docReader {
	t.Helper()
	dir := t.TempDir()
	testdata, err := filepath.Abs(filepath.Join(repoRoot, "testdata"))
	if err == nil {
		err = os.Symlink(testdata, filepath.Join(dir, "testdata"))
	}
	if err != nil {
		t.Fatal(err)
	}
	return &docReader{t: t, dir: dir, env: []string{"PATH=" + os.Getenv("PATH"), "HOME=" + dir, "TMPDIR=" + t.TempDir()}}
}

func (r *docReader) follow(blocks []docBlock) {
	var addresses *strings.Replacer
	printed, ran := "", false
	for _, block := range blocks {
		switch {
		case block.mark == "run" && needsMarket.MatchString(block.text):
			r.t.Fatalf("this block would use a default address; mark it serve or live:\n%s", block.text)
		case block.mark == "run":
			printed, ran = r.run(block.text), true
		case block.mark == "serve" && r.serve != nil:
			addresses, ran = r.serve(r, block.text), false
		case block.mark == "live" && addresses != nil:
			printed, ran = r.run(addresses.Replace(block.text)), true
		case block.mark == "serve", block.mark == "live" && r.serve == nil:
			ran = false
		case block.mark == "shows":
			if ran {
				r.want(printed, block.text)
			}
		case strings.Contains(block.mark, "."):
			if err := os.WriteFile(filepath.Join(r.dir, block.mark), []byte(block.text), 0o600); err != nil {
				r.t.Fatal(err)
			}
		case block.mark != "":
			r.t.Fatalf("a block is marked %q, which means nothing here", block.mark)
		}
	}
}

func (r *docReader) shell(ctx context.Context, script string) *exec.Cmd {
	sh := exec.CommandContext(ctx, "sh", "-ec", strings.ReplaceAll(script, "bin/muster", "muster"))
	sh.Dir, sh.Env, sh.WaitDelay = r.dir, r.env, time.Second
	return sh
}

func (r *docReader) run(script string) string {
	ctx, cancel := context.WithTimeout(r.t.Context(), 3*time.Minute)
	defer cancel()
	out, err := r.shell(ctx, script).CombinedOutput()
	if err != nil {
		r.t.Fatalf("%s%v\n%s", script, err, out)
	}
	return string(out)
}

func (r *docReader) want(printed, shown string) {
	squeeze := func(s string) string { return strings.Join(strings.Fields(s), "") }
	for line := range strings.Lines(shown) {
		pattern := strings.ReplaceAll(regexp.QuoteMeta(squeeze(line)), "…", ".*")
		if !regexp.MustCompile(pattern).MatchString(squeeze(printed)) {
			r.t.Errorf("the page shows\n%sbut the command printed\n%s", line, printed)
		}
	}
}
