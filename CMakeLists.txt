# Builds the Python wheel. Firmware has its own Makefile, written by `dashvox build`.
cmake_minimum_required(VERSION 3.18)
project(dashvox LANGUAGES C)
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)

function(add_cython_module name folder)
    set(source ${CMAKE_CURRENT_SOURCE_DIR}/host/${folder}/${name}.pyx)
    add_custom_command(
        OUTPUT ${name}.c
        COMMAND Python::Interpreter -m cython ${source} -o ${name}.c
        DEPENDS ${source})
    Python_add_library(${name} MODULE WITH_SOABI ${name}.c ${ARGN})
    install(TARGETS ${name} DESTINATION ${folder})
endfunction()

add_cython_module(_loops dashvox)

file(GLOB decoder CONFIGURE_DEPENDS target/*/*.c target/kernels/arch/*.c)
file(GLOB stages LIST_DIRECTORIES true CONFIGURE_DEPENDS target/*)
add_cython_module(_bridge dashvox ${decoder})
target_include_directories(_bridge PRIVATE ${stages})

# `dashvox build` copies these sources into its output. An editable install finds them in the checkout.
if(NOT SKBUILD_STATE STREQUAL "editable")
    install(DIRECTORY target firmware DESTINATION dashvox_codegen)
endif()
