# cmake -DSOURCE=ROOT -DDESTINATION=FOLDER -P StageHeaders.cmake
#
# Copies the public headers to FOLDER/stagewise. A user's model is compiled into the engines' templates,
# so all that they include goes to FOLDER/stagewise/detail, and is included by that name.
cmake_minimum_required(VERSION 3.22)

file(REMOVE_RECURSE ${DESTINATION}/stagewise)
set(waiting model.hpp options.hpp pricing.hpp solve.hpp)
list(TRANSFORM waiting PREPEND host/include/stagewise/)
set(seen "")
while(waiting)
  list(POP_FRONT waiting header)
  if(header IN_LIST seen)
    continue()
  endif()
  list(APPEND seen ${header})
  set(internal "#include \"((host|kernels|cuda)/[^\"]+)\"")
  file(STRINGS ${SOURCE}/${header} included REGEX "^${internal}")
  list(TRANSFORM included REPLACE "^${internal}.*" "\\1")
  list(APPEND waiting ${included})

  file(READ ${SOURCE}/${header} content)
  string(REGEX REPLACE "${internal}" "#include <stagewise/detail/\\1>" content "${content}")
  string(REPLACE "stagewise/detail/host/include/" "" staged stagewise/detail/${header})
  file(WRITE ${DESTINATION}/${staged} "${content}")
endwhile()

list(TRANSFORM seen PREPEND ${SOURCE}/)
list(TRANSFORM seen REPLACE " " "\\\\ ")
list(JOIN seen " " seen)
file(WRITE ${DESTINATION}/headers.d "headers.stamp: ${seen}\n")
