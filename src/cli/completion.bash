# Bash completion for bml. Commands and options come from its help, so that they cannot fall behind.
_bml() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} words
  if [[ $current == -* ]]; then
    words=$("$1" "${COMP_WORDS[@]:1:COMP_CWORD > 1}" --help 2>/dev/null | grep -Eo '^ +(-h,)?--[a-z]+' | grep -o -- '--.*')
  elif ((COMP_CWORD == 1)); then
    words=$("$1" --help | sed -n 's/^  \([a-z][a-z]*\)  .*/\1/p')
  elif [[ $previous == --format ]]; then
    words="text markdown latex csv json"
  elif [[ $previous == schema ]]; then
    words="fit study"
  fi
  # With no words, the shell completes file names.
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _bml bml
