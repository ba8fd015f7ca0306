import { Controller, Get, Post, Redirect, Req, UseGuards } from '@nestjs/common';
import { AuthGuard } from '@nestjs/passport';
import type { Request } from 'express';
import { failureOf } from 'passport-signin';
import { accountPage, homePage, loginPage } from '../common/pages.js';
import { passport } from './sign-in.js';

@Controller()
export class AppController {
  @Get()
  home(@Req() request: Request): string {
    return homePage(passport.userOf(request));
  }

  @Get('account')
  @UseGuards(AuthGuard('signed-in'))
  account(@Req() request: Request): string {
    return accountPage(passport.userOf(request)!);
  }

  @Get('login')
  login(@Req() request: Request): string {
    return loginPage(request.query.returnTo, failureOf(request));
  }

  @Post('login')
  @UseGuards(AuthGuard('local'))
  @Redirect()
  password(@Req() request: Request): Promise<{ url: string }> {
    return land(request);
  }

  @Get(['auth/gitlab', 'auth/gitlab/callback'])
  @UseGuards(AuthGuard('gitlab'))
  @Redirect()
  gitlab(@Req() request: Request): Promise<{ url: string }> {
    return land(request);
  }

  @Post('logout')
  @Redirect('/')
  logout(@Req() request: Request): Promise<void> {
    return passport.signOut(request);
  }
}

/** Nest's guard only checks the user. It neither stores the login nor follows the return path. */
async function land(request: Request): Promise<{ url: string }> {
  await passport.signIn(request, passport.userOf(request)!);
  return { url: request.authInfo?.returnTo ?? '/' };
}
