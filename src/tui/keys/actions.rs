//! Everything that a key can do. Help, hints, the palette and docs/keys.md all come from this table.

/// One action. Its name is what config files bind, so it never changes.
pub struct ActionInfo {
    pub action: Action,
    pub name: &'static str,
    /// The default keys, in vim's notation, with spaces between alternatives.
    pub keys: &'static str,
    pub description: &'static str,
}

macro_rules! actions {
    ($($group:literal { $($action:ident $name:literal $keys:literal $description:literal,)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Action { $($($action,)*)* }

        pub const GROUPS: &[(&str, &[ActionInfo])] = &[$(($group, &[
            $(ActionInfo { action: Action::$action, name: $name, keys: $keys, description: $description },)*
        ]),)*];
    };
}

actions! {
    "Move" {
        Down "down" "j <Down>" "Down a row",
        Up "up" "k <Up>" "Up a row",
        Left "left" "h <Left>" "Fold, or go to the parent",
        Right "right" "l <Right>" "Unfold, go to the first child, or follow a cycle",
        Top "top" "g <Home>" "First row, or the row of the count",
        Bottom "bottom" "G <End>" "Last row, or the row of the count",
        HalfPageDown "half-page-down" "<C-d>" "Down half a page",
        HalfPageUp "half-page-up" "<C-u>" "Up half a page",
        PageDown "page-down" "<C-f> <PageDown>" "Down a page",
        PageUp "page-up" "<C-b> <PageUp>" "Up a page",
        NextSibling "next-sibling" "J" "Next sibling",
        PreviousSibling "previous-sibling" "K" "Previous sibling",
        FirstSibling "first-sibling" "0 ^" "First sibling",
        LastSibling "last-sibling" "$" "Last sibling",
        Parent "parent" "H" "Parent",
        Back "back" "<C-o> ( <BS>" "Back to the place before a jump",
        Forward "forward" ")" "Forward again",
    }
    "Act" {
        Activate "activate" "<Enter>" "Evaluate a property, invoke a method, or go to a path",
        Statement "statement" ":" "Run a Python statement",
        Edit "edit" "=" "Assign to the selection",
        Delete "delete" "d <Del>" "Delete the selection",
        Alias "alias" "a" "Bind a name to the selection",
        ShallowCopy "shallow-copy" "p" "Bind a name to a shallow copy",
        DeepCopy "deep-copy" "P" "Bind a name to a deep copy",
        ForEach "for-each" "&" "Evaluate or invoke a member on every element",
        Undo "undo" "u" "Undo a step",
        Redo "redo" "<C-r>" "Redo a step",
        Earlier "earlier" "[" "View the step before",
        Later "later" "]" "View the step after",
    }
    "Scripts" {
        Step "step" "s" "Run the next top-level statement",
        StepInto "step-into" "i" "Run one line, entering calls",
        StepOver "step-over" "o" "Run one line, without entering calls",
        StepOut "step-out" "O" "Run until this call returns",
        StepBack "step-back" "b" "Go back a step",
        RunToLine "run-to-line" "t" "Run to the line of the count or the Source cursor, or ask for one",
        RunUntilChange "run-until-change" "U" "Run until the selection next changes, and pause there",
        RunAgain "run-again" "A" "Run the program again with the selection watched, to find the exact lines",
        UnfoldStep "unfold-step" "I" "Unfold the current step into the lines that changed something",
        RunToEnd "run-to-end" "S" "Run to the end",
    }
    "Find" {
        Search "search" "/" "Search keys and values by regular expression",
        NextMatch "next-match" "n" "Next match",
        PreviousMatch "previous-match" "N" "Previous match",
        Jump "jump" "f" "Jump to a path by fuzzy match",
        NextSameKey "next-same-key" "*" "Next occurrence of this key",
        PreviousSameKey "previous-same-key" "#" "Previous occurrence of this key",
        NextSameObject "next-same-object" "x" "Next slot that holds this object",
        PreviousSameObject "previous-same-object" "X" "Previous slot that holds this object",
        Definition "definition" "zd" "Go to where the file defines the object",
        GoToResult "result" "_" "Go to the latest result",
    }
    "Explain" {
        PreviewEdit "preview-edit" "W" "Show every path that would see an edit here",
        SharedObjects "shared-objects" "%" "List the shared mutable objects",
        Mark "mark" "m" "Mark the selection to compare with, or clear the mark",
        Pin "pin" "w" "Pin the path to the watch list, or unpin it",
        StepDetails "step-details" "!" "Read all about the current step",
        FileNotes "file-notes" "F" "Read how the file was read",
    }
    "Fold and scroll" {
        Toggle "toggle" "<Space>" "Fold or unfold; in the Table, sort by the column",
        Expand "expand" "e" "Unfold all below the selection; in the Table, the column into its fields",
        Collapse "collapse" "c" "Fold all below the selection; in the Table, fields into their column",
        ExpandAll "expand-all" "E zR" "Unfold everything",
        CollapseAll "collapse-all" "C zM" "Fold everything",
        FoldToDepth "fold-to-depth" "L" "Unfold as many levels as the count, or down to the selection",
        Reroot "reroot" ">" "Show only the selection",
        Unroot "unroot" "<lt>" "Show what was shown before that",
        ScrollDown "scroll-down" "<C-e>" "Scroll down",
        ScrollUp "scroll-up" "<C-y>" "Scroll up",
        Centre "centre" "zz" "Scroll the selection to the middle",
        ScrollRight "scroll-right" "." "Scroll a long value to the right",
        ScrollLeft "scroll-left" "," "Scroll it back",
        Read "read" "v" "Read the value in full",
    }
    "Panes" {
        NextPane "next-pane" "<Tab>" "Focus the next pane",
        PreviousPane "previous-pane" "<S-Tab>" "Focus the previous pane",
        Cancel "cancel" "<Esc>" "Back to Objects; stop searching; clear the highlights",
        Members "members" "M" "Show Members; again to focus it",
        References "references" "R r" "Show References; again to focus it",
        Graph "graph" "B" "Show the Graph of boxes and arrows; again to focus it",
        History "history" "@" "Show the History: who changed the selection",
        Table "table" "T" "Show the Table; again to focus it",
        Zoom "zoom" "Z" "Give the focused pane the whole screen, or give it back",
        Dunders "dunders" "D" "Show or hide dunder members, and the names from `import *`",
        Sizes "sizes" "zs" "Show or hide retained sizes",
        SortBySize "sort-by-size" "zS" "Put the largest first, or restore the order",
        Themes "themes" "<C-t>" "Preview the next theme",
        Dialect "dialect" "~" "Read the file in another dialect",
        FollowFiles "follow-files" "zf" "Read the file again, following references to other files",
        Gallery "gallery" "<C-g>" "Open the gallery of puzzles",
    }
    "Copy, save and leave" {
        CopyValue "copy-value" "yy" "Copy the value: a string as it is, anything else as JSON",
        CopyRepr "copy-repr" "yv" "Copy the value as Python",
        CopyKey "copy-key" "yk" "Copy the key",
        CopyPath "copy-path" "yp" "Copy the path as Python",
        CopyPointer "copy-pointer" "y/" "Copy the path as a JSON Pointer",
        CopyJq "copy-jq" "yq" "Copy the path for jq",
        Save "save" "<C-s>" "Save a snapshot with the timeline; twice, write the edits back to the file",
        Export "export" "<C-x>" "Export in another format",
        Palette "palette" "<C-p>" "Find an action by name",
        Help "help" "? <F1>" "Show the keys",
        Suspend "suspend" "<C-z>" "Suspend to the shell",
        Interrupt "interrupt" "<C-c>" "Interrupt what is running; when nothing is, quit",
        PrintValue "print-value" "Q" "Quit and print the value",
        PrintPath "print-path" "Y" "Quit and print the path",
        Quit "quit" "q" "Quit",
    }
}

impl Action {
    pub fn entries() -> impl Iterator<Item = &'static ActionInfo> {
        GROUPS.iter().flat_map(|(_, entries)| *entries)
    }
}
