# Writes a source file that includes all of the given ones, and appends its path to the list `result`.
# A compiler then parses the standard library and Thrust once, not once for each small file.
function(stagewise_unit result name)
  set(content "")
  foreach(source IN LISTS ARGN)
    string(APPEND content "#include \"${source}\"\n")
  endforeach()
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/units/${name} CONTENT "${content}")
  set(${result} ${${result}} ${PROJECT_BINARY_DIR}/units/${name} PARENT_SCOPE)
endfunction()
