import { Controller, Get, Post, Redirect, Req, UseFilters, UseGuards } from '@nestjs/common';
import { AuthGuard } from '@nestjs/passport';
import type { Request } from 'express';
import { signOut } from 'passport-signin';
import { BackToLogin, LoginGuard } from './guards.js';
import { accountPage, homePage, loginPage } from './pages.js';

@Controller()
@UseFilters(BackToLogin)
export class AppController {
  @Get()
  home(@Req() request: Request): string {
    return homePage(request.user);
  }

  @Get('account')
  @UseGuards(AuthGuard('signed-in'))
  account(@Req() request: Request): string {
    return accountPage(request.user!);
  }

  @Get('login')
  login(@Req() { query, session }: Request): string {
    const { message } = session;
    delete session.message;
    return loginPage(query.returnTo, message);
  }

  @Post('login')
  @UseGuards(LoginGuard('local'))
  @Redirect()
  password(@Req() request: Request): { url: string } {
    return { url: request.authInfo?.returnTo ?? '/' };
  }

  @Get(['auth/gitlab', 'auth/gitlab/callback'])
  @UseGuards(LoginGuard('gitlab'))
  @Redirect()
  gitlab(@Req() request: Request): { url: string } {
    return { url: request.authInfo?.returnTo ?? '/' };
  }

  @Post('logout')
  @Redirect('/')
  logout(@Req() request: Request): Promise<void> {
    return signOut(request);
  }
}
